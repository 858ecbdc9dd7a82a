#pragma once

// Couples a solver to a deal.II code with a mesh of its own, in 2D or 3D. A vector may be of any of
// deal.II's types; only its locally owned entries are touched.

#include <adelm/solver.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/mapping.h>
#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/lac/vector_operation.h>

#include <functional>
#include <map>
#include <memory>

namespace adelm {

class VelocityHistory;

/// A finite element velocity that the host computes as it goes. It is linear in time between its
/// records, and extrapolated from the last two. Several solvers may share it.
template <int dim>
class HostVelocity {
public:
  /// Collective. The velocity is `dim` components of the element. Mapping and DoFHandler are read
  /// by push() alone, and may change from one record to the next.
  HostVelocity(const dealii::Mapping<dim> &mapping, const dealii::DoFHandler<dim> &dof_handler,
               unsigned int first_component = 0);

  /// Collective. Copies a vector, whose constraints have been distributed, as the velocity at a
  /// time. It takes the place of all records at that time or later.
  template <typename Vector>
  void push(const double time, const Vector &vector) {
    push_entries(time, vector.size(),
                 [&](const dealii::types::global_dof_index i) -> double { return vector(i); });
  }

  /// An estimate of the distance by which extrapolation has displaced any path, up to the last
  /// record. The solver's estimated error leaves that out.
  double drift() const;

  /// For Problem::velocity.
  operator Field() const;

private:
  void push_entries(double time, std::size_t n_entries,
                    const std::function<double(dealii::types::global_dof_index)> &entry);

  const dealii::Mapping<dim> &mapping;
  const dealii::DoFHandler<dim> &dof_handler;
  unsigned int first_component;
  std::shared_ptr<VelocityHistory> history;
};

/// The present solution in deal.II's terms, for DataOut, VectorTools and the like, in 1D too. It is
/// a copy, which later steps leave as it is.
template <int dim>
class SolutionView {
public:
  /// Collective.
  explicit SolutionView(const Solver &solver);
  SolutionView(SolutionView &&) noexcept;
  SolutionView &operator=(SolutionView &&) noexcept;
  ~SolutionView();

  /// FE_Q on the solver's mesh. In 1D every rank has all of it.
  const dealii::DoFHandler<dim> &dof_handler() const;
  /// It alone tells where the cells are: the vertices of the triangulation do not.
  const dealii::Mapping<dim> &mapping() const;
  /// With ghosts, and with its constraints distributed. Bounds are applied at the nodes.
  const dealii::LinearAlgebra::distributed::Vector<double> &vector() const;
  /// Hanging nodes and periodic images.
  const dealii::AffineConstraints<double> &constraints() const;

private:
  struct Parts;
  std::unique_ptr<Parts> parts;
};

namespace internal {
template <int dim>
std::map<dealii::types::global_dof_index, double>
owned_nodal_values(const Solver &solver, const dealii::Mapping<dim> &mapping,
                   const dealii::DoFHandler<dim> &dof_handler, unsigned int component,
                   std::size_t n_entries);
} // namespace internal

/// Collective. Sets one component of a vector without ghosts to the solution at its support points.
/// As after VectorTools::interpolate, the constraints are left to the caller.
template <int dim, typename Vector>
void interpolate(const Solver &solver, const dealii::Mapping<dim> &mapping,
                 const dealii::DoFHandler<dim> &dof_handler, Vector &vector,
                 const unsigned int component = 0) {
  for (const auto &[i, value] :
       internal::owned_nodal_values(solver, mapping, dof_handler, component, vector.size()))
    vector(i) = value;
  vector.compress(dealii::VectorOperation::insert);
}

} // namespace adelm
