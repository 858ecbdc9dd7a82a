#pragma once

#include <adelm/conservation/content.h>
#include <adelm/fem/step_equation.h>

#include <vector>

namespace adelm {

/// Gives a solution a mass, by adding λ·|u|/(|u| + θ) before it is clipped. For a small θ that is
/// nearly the smallest change in L2, an even shift; but zero stays zero, and so do given values.
struct MassCorrection {
  /// Collective. `before` is the content of the solution.
  MassCorrection(const StepEquation &equation, const ClippedQuadrature &quadrature,
                 const NodeVector &solution, const Content &before, double mass);

  NodeVector values;
  Content content;
  /// For each cell: the squared L2 norm of the change, and of any that the bounds have prevented.
  std::vector<double> errors;
};

} // namespace adelm
