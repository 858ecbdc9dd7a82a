#include <adelm/fem/degrees_of_freedom.h>

#include <adelm/parallel/collective.h>

#include <deal.II/dofs/dof_renumbering.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_tools.h>

#include <map>
#include <mutex>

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
  if (n_ranks(mesh.communicator()) > 1 && (may_hang || is_periodic)) {
    const dealii::IndexSet relevant = dealii::DoFTools::extract_locally_relevant_dofs(handler);
#if DEAL_II_VERSION_GTE(9, 6, 0)
    constraints.reinit(handler.locally_owned_dofs(), relevant);
#else
    constraints.reinit(relevant);
#endif
  }
  if (may_hang)
    dealii::DoFTools::make_hanging_node_constraints(handler, constraints);
  if (is_periodic)
    join_periodic_faces();
  constraints.close();
}

template <int dim>
void DegreesOfFreedom<dim>::join_periodic_faces() {
  const CellList &mesh = *triangulation.cells();
  if constexpr (dim == 1) {
    std::vector<dealii::types::global_dof_index> first;
    std::vector<dealii::types::global_dof_index> last;
    indices_of(0, first);
    indices_of(mesh.cells().size() - 1, last);
    constraints.add_line(last.back());
    constraints.add_entry(last.back(), first.front(), 1);
  } else {
    // Always from the upper side to the lower. deal.II's own function chooses by what a rank sees,
    // and the choices of several ranks can form a cycle.
    const unsigned int n = handler.get_fe().degree + 1;
    std::vector<dealii::types::global_dof_index> lower(hierarchic.size());
    for (const auto &cell : handler.active_cell_iterators())
      for (unsigned int d = 0, stride = 1; !cell->is_artificial() && d < dim; ++d, stride *= n) {
        if (!cell->has_periodic_neighbor(2 * d + 1))
          continue;
        const auto image = cell->periodic_neighbor(2 * d + 1);
        if (!image->is_active() || image->is_artificial())
          continue;
        cell->get_dof_indices(hierarchic);
        image->get_dof_indices(lower);
        for (unsigned int i = 0; i < lexicographic.size(); ++i)
          if (const auto upper = hierarchic[lexicographic[i]];
              i / stride % n == n - 1 && !constraints.is_constrained(upper)) {
            constraints.add_line(upper);
            constraints.add_entry(upper, lower[lexicographic[i - (n - 1) * stride]], 1);
          }
      }
    if (n_ranks(mesh.communicator()) > 1)
      constraints.make_consistent_in_parallel(
          handler.locally_owned_dofs(), dealii::DoFTools::extract_locally_relevant_dofs(handler),
          mesh.communicator());
  }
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
