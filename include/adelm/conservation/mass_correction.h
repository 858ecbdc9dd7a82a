#pragma once

#include <adelm/conservation/content.h>

#include <vector>

namespace adelm {

/// Gives a solution a mass, by adding λ·|u|/(|u| + θ) before it is clipped. For a small θ that is
/// nearly the smallest change in L2, an even shift; but zero stays zero, and so do given values.
/// Where too little is left to take the change, it is an even shift.
struct MassCorrection {
  /// Collective. `before` is the content of the solution.
  MassCorrection(const Space &space, std::span<const std::int32_t> fixed_nodes,
                 const ClippedQuadrature &quadrature, const NodeVector &solution,
                 const Content &before, double mass);

  NodeVector values;
  Content content;
  /// For each cell: the squared L2 norm of the change, and of any that the bounds have prevented.
  std::vector<double> errors;
};

} // namespace adelm
