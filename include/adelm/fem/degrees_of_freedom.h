#pragma once

#include <adelm/mesh/triangulation.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/lac/affine_constraints.h>

namespace adelm {

/// Continuous Lagrange elements on a triangulation, in deal.II's terms.
template <int dim>
struct DegreesOfFreedom {
  /// Collective.
  DegreesOfFreedom(const Triangulation &triangulation, int degree);

  /// Of one of Triangulation::cells(), with x running fastest.
  void indices_of(std::size_t cell, std::vector<dealii::types::global_dof_index> &indices) const;

  const Triangulation &triangulation;
  dealii::DoFHandler<dim> handler;
  /// Hanging nodes and periodic images.
  dealii::AffineConstraints<double> constraints;

private:
  std::vector<unsigned int> lexicographic;
  mutable std::vector<dealii::types::global_dof_index> hierarchic;
};

} // namespace adelm
