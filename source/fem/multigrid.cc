#include <adelm/fem/multigrid.h>

#include <adelm/errors.h>
#include <adelm/parallel/collective.h>

#include <Epetra_FECrsMatrix.h>
#include <Epetra_Map.h>
#include <Epetra_MpiComm.h>
#include <Epetra_MultiVector.h>
#include <ml_MultiLevelPreconditioner.h>

#include <algorithm>
#include <optional>

namespace adelm {

namespace {

Teuchos::ParameterList parameters(MPI_Comm communicator) {
  Teuchos::ParameterList list;
  list.set("ML output", 0);
  list.set("ML validate parameter list", false);
  list.set("max levels", 20);
  list.set("aggregation: type", "Uncoupled");
  list.set("aggregation: threshold", 0.01);
  // A bound of the spectrum keeps the cycle definite, and needs no random numbers.
  list.set("eigen-analysis: type", "Anorm");
  list.set("smoother: type", "Chebyshev");
  list.set("smoother: sweeps", 2);
  list.set("smoother: pre or post", "both");
  list.set("smoother: Chebyshev alpha", 10.0);
  list.set("coarse: type", "Amesos-KLU");
  // Aggregates do not span ranks, so each rank keeps a few rows on any level.
  list.set("coarse: max size", std::max(400, 4 * n_ranks(communicator)));
  return list;
}

} // namespace

void SparseRow::add(const std::int32_t column, const double value) {
  const auto place = std::ranges::find(columns, column);
  if (place != columns.end()) {
    values[place - columns.begin()] += value;
  } else {
    columns.push_back(column);
    values.push_back(value);
  }
}

struct Multigrid::Hierarchy {
  explicit Hierarchy(const Space &space)
      : communicator(space.communicator()),
        map(static_cast<int>(space.numbering.n_global), space.numbering.n_owned, 0, communicator),
        matrix(Copy, map, power(3, space.element.dimension)) {}

  Epetra_MpiComm communicator;
  Epetra_Map map;
  Epetra_FECrsMatrix matrix;
  /// ML is given the matrix over its norm, as it takes small numbers for zero.
  double scale = 1;
  std::optional<ML_Epetra::MultiLevelPreconditioner> levels;
};

Multigrid::Multigrid(const Space &space, std::vector<SparseRow> rows)
    : hierarchy(std::make_unique<Hierarchy>(space)) {
  const NodeNumbering &numbering = space.numbering;
  const auto global = [&](const std::int32_t node) {
    return static_cast<int>(node < numbering.n_owned ? numbering.first_global + node
                                                     : numbering.ghosts[node - numbering.n_owned]);
  };
  Epetra_FECrsMatrix &matrix = hierarchy->matrix;
  bool has_failed = false;
  for (std::int32_t node = 0; node < std::ssize(rows); ++node) {
    SparseRow row = std::move(rows[node]);
    std::ranges::transform(row.columns, row.columns.begin(), global);
    if (!row.columns.empty())
      has_failed |= matrix.InsertGlobalValues(global(node), static_cast<int>(row.columns.size()),
                                              row.values.data(), row.columns.data()) < 0;
  }
  has_failed |= matrix.GlobalAssemble() < 0;
  hierarchy->scale = 1 / matrix.NormInf();
  matrix.Scale(hierarchy->scale);
  has_failed |= hierarchy->levels.emplace(matrix, parameters(space.communicator()), false)
                    .ComputePreconditioner() != 0;
  if (on_any_rank(space.communicator(), has_failed))
    throw RunError("Trilinos cannot set up algebraic multigrid for the linear system.");
}

Multigrid::~Multigrid() = default;

void Multigrid::cycle(NodeVector &right_hand_side, NodeVector &result) const {
  double nothing = 0; // Epetra refuses a null pointer.
  const auto view = [&](NodeVector &vector) {
    return Epetra_MultiVector(View, hierarchy->map, vector.empty() ? &nothing : vector.data(),
                              hierarchy->map.NumMyElements(), 1);
  };
  Epetra_MultiVector out = view(result);
  hierarchy->levels->ApplyInverse(view(right_hand_side), out);
  out.Scale(hierarchy->scale);
}

} // namespace adelm
