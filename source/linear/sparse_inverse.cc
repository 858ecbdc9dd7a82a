#include <adelm/linear/sparse_inverse.h>

#include <adelm/errors.h>
#include <adelm/parallel/collective.h>

#include <Amesos_Klu.h>
#include <Epetra_CrsMatrix.h>
#include <Epetra_Export.h>
#include <Epetra_LinearProblem.h>
#include <Epetra_Map.h>
#include <Epetra_MpiComm.h>
#include <Epetra_Vector.h>
#include <Ifpack_AdditiveSchwarz.h>
#include <Ifpack_ILU.h>
#include <Teuchos_ParameterList.hpp>
#include <ml_MultiLevelPreconditioner.h>

#include <algorithm>
#include <limits>
#include <numeric>
#include <optional>

namespace adelm {

namespace {

/// Rows in compressed form, with the entries for one place summed.
struct Rows {
  Rows(const int n_rows, const std::vector<int> &numbers, std::vector<MatrixEntry> entries)
      : lengths(n_rows) {
    std::vector<std::size_t> ends(n_rows + 1);
    std::erase_if(entries, [&](const MatrixEntry &entry) {
      return numbers[entry.row] < 0 || numbers[entry.column] < 0;
    });
    for (const MatrixEntry &entry : entries)
      ++ends[numbers[entry.row] + 1];
    std::partial_sum(ends.begin(), ends.end(), ends.begin());
    columns.resize(entries.size());
    values.resize(entries.size());
    for (const MatrixEntry &entry : entries) {
      const std::size_t place = ends[numbers[entry.row]]++;
      columns[place] = numbers[entry.column];
      values[place] = entry.value;
    }
    std::vector<std::ptrdiff_t> place_of_column(n_rows, -1);
    std::ptrdiff_t size = 0;
    for (std::size_t row = 0, i = 0; row < lengths.size(); ++row) {
      const std::ptrdiff_t first = size;
      for (; i < ends[row]; ++i)
        if (std::ptrdiff_t &place = place_of_column[columns[i]]; place >= first) {
          values[place] += values[i];
        } else {
          place = size++;
          columns[place] = columns[i];
          values[place] = values[i];
        }
      lengths[row] = static_cast<int>(size - first);
    }
  }

  std::vector<int> lengths;
  std::vector<int> columns;
  std::vector<double> values;
};

Teuchos::ParameterList multigrid_parameters(MPI_Comm communicator, const bool is_symmetric) {
  Teuchos::ParameterList list;
  list.set("ML output", 0);
  list.set("ML validate parameter list", false);
  list.set("max levels", 20);
  list.set("aggregation: type", "Uncoupled");
  // Gauss-Lobatto nodes are unevenly spaced, and aggregates must follow the strong couplings.
  list.set("aggregation: threshold", 0.04);
  // A bound of the spectrum needs no random numbers.
  list.set("eigen-analysis: type", "Anorm");
  if (!is_symmetric)
    list.set("aggregation: damping factor", 0.0);
  list.set("smoother: type", "symmetric Gauss-Seidel");
  list.set("smoother: sweeps", 1);
  list.set("smoother: pre or post", "both");
  list.set("coarse: type", "Amesos-KLU");
  // Aggregates do not span ranks, so each rank keeps a few rows on any level.
  list.set("coarse: max size", std::max(400, 4 * n_ranks(communicator)));
  return list;
}

} // namespace

struct SparseInverse::Trilinos {
  Trilinos(MPI_Comm ranks, std::vector<std::int32_t> unknowns)
      : owned(std::move(unknowns)), communicator(ranks),
        map(-1, static_cast<int>(owned.size()), 0, communicator), in(map), out(map) {}

  /// The rows are those of the owned unknowns, and then of the ghosts.
  void assemble(Rows rows, const std::vector<int> &global_numbers) {
    const Epetra_Map local_map(-1, static_cast<int>(global_numbers.size()), global_numbers.data(),
                               0, communicator);
    const bool is_shared = communicator.NumProc() > 1;
    const Epetra_Map &own_map = is_shared ? local_map : map;
    int no_length = 0; // Epetra refuses a null pointer.
    auto own = std::make_unique<Epetra_CrsMatrix>(
        Copy, own_map, own_map, rows.lengths.empty() ? &no_length : rows.lengths.data(), true);
    for (std::size_t row = 0, first = 0; row < rows.lengths.size(); first += rows.lengths[row++])
      if (rows.lengths[row] > 0)
        own->InsertMyValues(static_cast<int>(row), rows.lengths[row], &rows.values[first],
                            &rows.columns[first]);
    own->FillComplete(map, map);
    matrix = std::move(own);
    if (is_shared) {
      auto summed = std::make_unique<Epetra_CrsMatrix>(Copy, map, 0);
      summed->Export(*matrix, Epetra_Export(local_map, map), Add);
      summed->FillComplete();
      matrix = std::move(summed);
    }
  }

  /// False if the matrix is singular.
  bool invert(const Method method) {
    if (method == Method::factorization) {
      problem.emplace(matrix.get(), &out, &in);
      factors.emplace(*problem);
      factors->SetUseTranspose(true);
      return factors->SymbolicFactorization() == 0 && factors->NumericFactorization() == 0;
    }
    if (method == Method::incomplete_factorization) {
      auto incomplete = std::make_unique<Ifpack_AdditiveSchwarz<Ifpack_ILU>>(matrix.get());
      Teuchos::ParameterList list;
      // Fronts that sweep the domain make ILU(0) nearly exact for convection.
      list.set("schwarz: reordering type", "rcm");
      list.set("schwarz: compute condest", false);
      const bool is_good = incomplete->SetParameters(list) == 0 && incomplete->Compute() == 0;
      approximation = std::move(incomplete);
      return is_good;
    }
    // ML takes small numbers for zero.
    scale = 1 / matrix->NormInf();
    matrix->Scale(scale);
    auto levels = std::make_unique<ML_Epetra::MultiLevelPreconditioner>(
        *matrix, multigrid_parameters(communicator.Comm(), method == Method::symmetric_multigrid),
        false);
    const bool is_good = levels->ComputePreconditioner() == 0;
    approximation = std::move(levels);
    return is_good;
  }

  const std::vector<std::int32_t> owned;
  const Epetra_MpiComm communicator;
  const Epetra_Map map;
  Epetra_Vector in;
  Epetra_Vector out;
  double scale = 1;
  std::unique_ptr<Epetra_CrsMatrix> matrix;
  std::optional<Epetra_LinearProblem> problem;
  std::optional<Amesos_Klu> factors;
  std::unique_ptr<Epetra_Operator> approximation;
};

SparseInverse::SparseInverse(const Space &space, const std::vector<bool> &is_unknown,
                             std::vector<MatrixEntry> entries, const Method method) {
  const NodeNumbering &numbering = space.numbering;
  if (numbering.n_global > std::numeric_limits<int>::max())
    throw RunError("The linear system has more unknowns than Trilinos' ML and Ifpack can number.");
  std::vector<int> numbers(numbering.n_local, -1);
  std::vector<std::int32_t> unknowns;
  for (std::int32_t node = 0; node < numbering.n_local; ++node)
    if (is_unknown[node]) {
      numbers[node] = static_cast<int>(unknowns.size());
      unknowns.push_back(node);
    }
  trilinos = std::make_unique<Trilinos>(
      space.communicator(),
      std::vector(unknowns.begin(), std::ranges::lower_bound(unknowns, numbering.n_owned)));
  if (trilinos->map.NumGlobalElements() == 0)
    return;

  NodeVector global = space.zero_vector();
  for (const std::int32_t node : trilinos->owned)
    global[node] = trilinos->map.GID(numbers[node]);
  numbering.update_ghosts(global);
  std::vector<int> global_numbers;
  global_numbers.reserve(unknowns.size());
  for (const std::int32_t node : unknowns)
    global_numbers.push_back(static_cast<int>(global[node]));
  // KLU substitutes faster by columns, which it does for the transpose of what Epetra holds.
  if (method == Method::factorization)
    for (MatrixEntry &entry : entries)
      std::swap(entry.row, entry.column);
  trilinos->assemble(Rows(static_cast<int>(unknowns.size()), numbers, std::move(entries)),
                     global_numbers);
  Epetra_Object::SetTracebackMode(0); // The library prints nothing.
  is_singular = on_any_rank(space.communicator(), !trilinos->invert(method));
}

SparseInverse::~SparseInverse() = default;

void SparseInverse::apply(double *values) const {
  Trilinos &t = *trilinos;
  if (!t.matrix)
    return;
  for (std::size_t i = 0; i < t.owned.size(); ++i)
    t.in.Values()[i] = values[t.owned[i]];
  if (t.factors)
    t.factors->Solve();
  else
    t.approximation->ApplyInverse(t.in, t.out);
  for (std::size_t i = 0; i < t.owned.size(); ++i)
    values[t.owned[i]] = t.scale * t.out.Values()[i];
}

} // namespace adelm
