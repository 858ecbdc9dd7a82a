#include <adelm/fem/degrees_of_freedom.h>

#include <adelm/parallel/collective.h>

#include <deal.II/dofs/dof_renumbering.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_tools.h>
#include <deal.II/lac/la_parallel_vector.h>

#include <map>
#include <mutex>
#include <utility>

namespace adelm {

namespace {

/// An element takes longer to make than a small mesh to number.
template <int dim>
const dealii::FE_Q<dim> &lagrange_element(const int degree) {
  static std::mutex mutex;
  static std::map<int, dealii::FE_Q<dim>> elements;
  const std::scoped_lock lock(mutex);
  return elements.try_emplace(degree, degree).first->second;
}

using Index = dealii::types::global_dof_index;

/// Collective. For each node on an upper periodic side that this rank sees, its image on the lower
/// sides. deal.II's own function chooses the direction by what a rank sees, and the choices of
/// several ranks can form a cycle.
template <int dim>
std::map<Index, Index> periodic_images(const dealii::DoFHandler<dim> &handler,
                                       const std::vector<unsigned int> &lexicographic,
                                       MPI_Comm communicator) {
  const dealii::IndexSet &owned = handler.locally_owned_dofs();
  const dealii::IndexSet relevant = dealii::DoFTools::extract_locally_relevant_dofs(handler);
  // From a node to its image. The steps of all directions add up.
  dealii::LinearAlgebra::distributed::Vector<double> steps(owned, relevant, communicator);
  steps.update_ghost_values();
  const unsigned int n = handler.get_fe().degree + 1;
  std::vector<Index> uppers(lexicographic.size());
  std::vector<Index> lowers(lexicographic.size());
  for (unsigned int d = 0, stride = 1; d < dim; ++d, stride *= n) {
    for (const auto &cell : handler.active_cell_iterators()) {
      if (!cell->is_locally_owned() ||
          !(dim == 1 ? cell->at_boundary(1) : cell->has_periodic_neighbor(2 * d + 1)))
        continue;
      auto image = dim == 1 ? handler.begin() : cell->periodic_neighbor(2 * d + 1);
      while (image->has_children())
        image = image->child(0);
      cell->get_dof_indices(uppers);
      image->get_dof_indices(lowers);
      for (unsigned int i = 0; i < lexicographic.size(); ++i)
        if (const Index upper = uppers[lexicographic[i]];
            i / stride % n == n - 1 && owned.is_element(upper)) {
          const Index lower = lowers[lexicographic[i - (n - 1) * stride]];
          steps(upper) = static_cast<double>(lower) - upper + std::as_const(steps)(lower);
        }
    }
    steps.update_ghost_values();
  }

  std::map<Index, Index> images;
  for (const Index node : relevant)
    if (const double step = std::as_const(steps)(node); step != 0)
      images[node] = static_cast<Index>(node + step);
  return images;
}

} // namespace

template <int dim>
DegreesOfFreedom<dim>::DegreesOfFreedom(const Triangulation &triangulation, const int degree)
    : triangulation(triangulation), handler(triangulation.get<dim>()),
      lexicographic(dealii::FETools::lexicographic_to_hierarchic_numbering<dim>(degree)),
      hierarchic(lexicographic.size()) {
  const CellList &mesh = *triangulation.cells();
  handler.distribute_dofs(lagrange_element<dim>(degree));
  // deal.II's own order follows the history of the mesh, which a resumed run does not share.
  if (mesh.finest_level() > 0)
    dealii::DoFRenumbering::hierarchical(handler);
  const bool may_hang = dim > 1 && mesh.finest_level() > 0;
  const bool is_periodic = !mesh.geometry().trees().periodic_pairs.empty();
  const auto images = is_periodic ? periodic_images(handler, lexicographic, mesh.communicator())
                                  : std::map<Index, Index>();
  if (n_ranks(mesh.communicator()) > 1 && (may_hang || is_periodic)) {
    dealii::IndexSet relevant = dealii::DoFTools::extract_locally_relevant_dofs(handler);
    for (const auto &[upper, lower] : images)
      relevant.add_index(lower);
#if DEAL_II_VERSION_GTE(9, 6, 0)
    constraints.reinit(handler.locally_owned_dofs(), relevant);
#else
    constraints.reinit(relevant);
#endif
  }
  if (may_hang)
    dealii::DoFTools::make_hanging_node_constraints(handler, constraints);
  for (const auto &[upper, lower] : images)
    if (!constraints.is_constrained(upper)) {
      constraints.add_line(upper);
      constraints.add_entry(upper, lower, 1);
    }
  constraints.close();
}

template <int dim>
void DegreesOfFreedom<dim>::indices_of(
    const std::size_t cell, std::vector<dealii::types::global_dof_index> &indices) const {
  const auto [level, index] = triangulation.handles()[cell];
  typename dealii::DoFHandler<dim>::active_cell_iterator(&handler.get_triangulation(), level, index,
                                                         &handler)
      ->get_dof_indices(hierarchic);
  indices.resize(hierarchic.size());
  for (std::size_t i = 0; i < indices.size(); ++i)
    indices[i] = hierarchic[lexicographic[i]];
}

template struct DegreesOfFreedom<1>;
template struct DegreesOfFreedom<2>;
template struct DegreesOfFreedom<3>;

} // namespace adelm
