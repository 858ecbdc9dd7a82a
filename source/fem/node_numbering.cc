#include <adelm/fem/node_numbering.h>

#include <adelm/errors.h>
#include <adelm/fem/degrees_of_freedom.h>
#include <adelm/parallel/collective.h>

#include <deal.II/base/partitioner.h>

#include <algorithm>
#include <limits>

namespace adelm {

namespace {

using Index = dealii::types::global_dof_index;
constexpr unsigned channel = 0;

} // namespace

NodeNumbering::NodeNumbering(const Triangulation &triangulation, const int degree) {
  const int dimension = triangulation.cells()->geometry().dimension();
  // Counted as if no cell shared a node, which leaves room for those that hang.
  if (std::pow(degree + 1, dimension) *
          static_cast<double>(triangulation.cells()->n_global_cells()) >
      static_cast<double>(std::numeric_limits<Index>::max()))
    throw RunError("The mesh has more unknowns than this deal.II can number. Build it with "
                   "DEAL_II_WITH_64BIT_INDICES.");
  if (dimension == 1)
    number<1>(triangulation, degree);
  else if (dimension == 2)
    number<2>(triangulation, degree);
  else
    number<3>(triangulation, degree);
}

template <int dim>
void NodeNumbering::number(const Triangulation &triangulation, const int degree) {
  const CellList &mesh = *triangulation.cells();
  const DegreesOfFreedom<dim> dofs(triangulation, degree);
  const dealii::IndexSet &owned = dofs.handler.locally_owned_dofs();
  n_owned = static_cast<std::int32_t>(owned.n_elements());
  n_global = dofs.handler.n_dofs();
  const Index first = n_owned > 0 ? owned.nth_index_in_set(0) : 0;
  const auto is_owned = [&](const Index i) { return i - first < static_cast<Index>(n_owned); };

  std::vector<Index> of_cells;
  std::vector<Index> hanging;
  std::vector<Index> ghosts;
  std::vector<Index> indices;
  const bool has_constraints = dofs.constraints.n_constraints() > 0;
  for (std::size_t c = 0; c < mesh.cells().size(); ++c) {
    dofs.indices_of(c, indices);
    for (Index &i : indices) {
      if (const auto *row =
              has_constraints ? dofs.constraints.get_constraint_entries(i) : nullptr) {
        if (row->size() == 1)
          i = row->front().first;
        else
          hanging.push_back(i);
      }
      if (!is_owned(i))
        ghosts.push_back(i);
    }
    of_cells.insert(of_cells.end(), indices.begin(), indices.end());
  }
  std::ranges::sort(hanging);
  hanging.erase(std::unique(hanging.begin(), hanging.end()), hanging.end());
  for (const Index i : hanging)
    for (const auto &[master, weight] : *dofs.constraints.get_constraint_entries(i))
      if (!is_owned(master))
        ghosts.push_back(master);
  std::ranges::sort(ghosts);
  ghosts.erase(std::unique(ghosts.begin(), ghosts.end()), ghosts.end());

  dealii::IndexSet ghost_set(n_global);
  ghost_set.add_indices(ghosts.begin(), ghosts.end());
  partitioner =
      std::make_shared<dealii::Utilities::MPI::Partitioner>(owned, ghost_set, mesh.communicator());
  buffer.resize(partitioner->n_import_indices());
  n_local = n_owned + static_cast<std::int32_t>(ghosts.size());
  const auto local = [&](const Index i) {
    return static_cast<std::int32_t>(
        is_owned(i) ? i - first : n_owned + (std::ranges::lower_bound(ghosts, i) - ghosts.begin()));
  };
  cell_nodes.resize(of_cells.size());
  std::ranges::transform(of_cells, cell_nodes.begin(), local);

  std::ranges::sort(hanging, {}, local);
  if (!hanging.empty())
    first_master.assign(1, 0);
  for (const Index i : hanging) {
    hanging_nodes.push_back(local(i));
    first_master.resize(local(i) + 1, all_masters.size());
    for (const auto &[master, weight] : *dofs.constraints.get_constraint_entries(i))
      all_masters.push_back({local(master), weight});
  }
  if (!hanging.empty())
    first_master.resize(n_local + 1, all_masters.size());

  for (const auto &line : dofs.constraints.get_lines())
    if (is_owned(line.index))
      constrained_nodes.push_back(local(line.index));
  n_unknowns = n_global -
               static_cast<std::int64_t>(global_sum(mesh.communicator(), constrained_nodes.size()));
}

void NodeNumbering::resolve(NodeVector &values) const {
  for (const std::int32_t node : hanging_nodes) {
    double sum = 0;
    for (const auto &[master, weight] : masters(node))
      sum += weight * values[master];
    values[node] = sum;
  }
}

void NodeNumbering::condense(NodeVector &sums) const {
  for (const std::int32_t node : hanging_nodes)
    for (const double sum = std::exchange(sums[node], 0);
         const auto &[master, weight] : masters(node))
      sums[master] += weight * sum;
}

void NodeNumbering::update_ghosts(NodeVector &values) const {
  if (n_local == n_owned && buffer.empty())
    return;
  const dealii::ArrayView<double> ghosts(values.data() + n_owned, n_local - n_owned);
  std::vector<MPI_Request> requests;
  partitioner->export_to_ghosted_array_start(
      channel, dealii::ArrayView<const double>(values.data(), n_owned),
      dealii::ArrayView<double>(buffer.data(), buffer.size()), ghosts, requests);
  partitioner->export_to_ghosted_array_finish(ghosts, requests);
}

void NodeNumbering::compress(NodeVector &sums) const {
  if (n_local == n_owned && buffer.empty())
    return;
  const dealii::ArrayView<double> ghosts(sums.data() + n_owned, n_local - n_owned);
  std::vector<MPI_Request> requests;
  partitioner->import_from_ghosted_array_start(
      dealii::VectorOperation::add, channel, ghosts,
      dealii::ArrayView<double>(buffer.data(), buffer.size()), requests);
  partitioner->import_from_ghosted_array_finish(
      dealii::VectorOperation::add, dealii::ArrayView<const double>(buffer.data(), buffer.size()),
      dealii::ArrayView<double>(sums.data(), n_owned), ghosts, requests);
}

std::int64_t NodeNumbering::global_number(const std::int32_t node) const {
  return partitioner->local_to_global(node);
}

} // namespace adelm
