#include <adelm/deal_ii.h>

#include <adelm/fem/cell_map.h>
#include <adelm/fem/degrees_of_freedom.h>
#include <adelm/fem/element.h>
#include <adelm/parallel/collective.h>
#include <adelm/solver/solver_implementation.h>

#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_tools.h>
#include <deal.II/fe/mapping_q_cache.h>
#include <fmt/format.h>

#include <algorithm>

namespace adelm {

namespace {

/// Its error on a curved cell is far below any that the solver leaves.
constexpr int degree_of_curved_cells = highest_degree;
/// At degree 1, deal.II takes short cuts by the vertices of the triangulation.
constexpr int degree_of_boxes = 2;

/// Any cell, also a coarser one or another rank's.
template <typename Iterator>
Cell cell_of(const Iterator &iterator) {
  if (iterator->level() == 0)
    return {iterator->index()};
  const auto parent = iterator->parent();
  int child = 0;
  while (parent->child_index(child) != iterator->index())
    ++child;
  return cell_of(parent).child(child);
}

template <int dim>
void place_cells(const CellMap &map, const dealii::Triangulation<dim> &triangulation,
                 dealii::MappingQCache<dim> &mapping) {
  const int degree = static_cast<int>(mapping.get_degree());
  const std::vector<unsigned int> order =
      dealii::FETools::hierarchic_to_lexicographic_numbering<dim>(degree);
  const Grid grid(dim, Element::of(dim, degree).nodes);
  mapping.initialize(triangulation,
                     [&](const typename dealii::Triangulation<dim>::cell_iterator &cell) {
                       PointList points;
                       map.append_points(cell_of(cell), grid, points);
                       std::vector<dealii::Point<dim>> support(order.size());
                       for (std::size_t i = 0; i < order.size(); ++i)
                         for (int d = 0; d < dim; ++d)
                           support[i][d] = points.x[d][order[i]];
                       return support;
                     });
}

} // namespace

template <int dim>
struct SolutionView<dim>::Parts {
  Parts(const Model &model, const Snapshot &solution, MPI_Comm original)
      : communicator(original),
        triangulation(solution.mesh->shared_geometry(), communicator.handle),
        mapping(model.is_box ? degree_of_boxes : degree_of_curved_cells) {
    const CellMap map(model, solution.mesh->geometry());
    triangulation.match(*solution.mesh);
    place_cells(map, triangulation.get<dim>(), mapping);
    const dealii::DoFHandler<dim> &handler = dofs.emplace(triangulation, solution.degree).handler;
    vector.reinit(handler.locally_owned_dofs(),
                  dealii::DoFTools::extract_locally_relevant_dofs(handler), communicator.handle);
    fill(map, solution);
    vector.update_ghost_values();
  }

  /// Through the Gauss points, since a node may lie outside a neighbour's domain by rounding.
  void fill(const CellMap &map, const Snapshot &solution) {
    const Element &element = Element::of(dim, solution.degree);
    const std::vector<Cell> &cells = triangulation.cells()->cells();
    PointList points;
    for (const Cell &cell : cells)
      map.append_points(cell, Grid(dim, element.points), points);
    Snapshot unclipped = solution;
    unclipped.bounds = {-HUGE_VAL, HUGE_VAL};
    const std::vector<double> values = unclipped.values_at(points);
    std::vector<dealii::types::global_dof_index> indices;
    CellArray at_nodes;
    for (std::size_t c = 0; c < cells.size(); ++c) {
      transform(dim, element.projection, &values[c * element.n_points], at_nodes);
      dofs->indices_of(c, indices);
      for (std::size_t i = 0; i < indices.size(); ++i)
        if (vector.in_local_range(indices[i]))
          vector(indices[i]) = std::clamp(at_nodes[i], solution.bounds[0], solution.bounds[1]);
    }
    dofs->constraints.distribute(vector);
  }

  const OwnCommunicator communicator;
  Triangulation triangulation;
  dealii::MappingQCache<dim> mapping;
  std::optional<DegreesOfFreedom<dim>> dofs;
  dealii::LinearAlgebra::distributed::Vector<double> vector;
};

template <int dim>
SolutionView<dim>::SolutionView(const Solver &solver) {
  auto &run = internal::SolverAccess::of(solver);
  if (run.model->dimension != dim)
    throw InputError(fmt::format("adelm::SolutionView<{}>: the problem has dimension {}.", dim,
                                 run.model->dimension));
  run.start_if_new();
  parts = std::make_unique<Parts>(*run.model, *run.state.solution, run.model->communicator);
}

template <int dim>
SolutionView<dim>::SolutionView(SolutionView &&) noexcept = default;
template <int dim>
SolutionView<dim> &SolutionView<dim>::operator=(SolutionView &&) noexcept = default;
template <int dim>
SolutionView<dim>::~SolutionView() = default;

template <int dim>
const dealii::DoFHandler<dim> &SolutionView<dim>::dof_handler() const {
  return parts->dofs->handler;
}

template <int dim>
const dealii::Mapping<dim> &SolutionView<dim>::mapping() const {
  return parts->mapping;
}

template <int dim>
const dealii::LinearAlgebra::distributed::Vector<double> &SolutionView<dim>::vector() const {
  return parts->vector;
}

template <int dim>
const dealii::AffineConstraints<double> &SolutionView<dim>::constraints() const {
  return parts->dofs->constraints;
}

template class SolutionView<1>;
template class SolutionView<2>;
template class SolutionView<3>;

} // namespace adelm
