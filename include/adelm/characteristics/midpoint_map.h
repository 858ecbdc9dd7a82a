#pragma once

#include <adelm/characteristics/path_equation.h>

namespace adelm {

/// One substep of the paper's tracers, of order 2 and with determinant 1 if ∇·b = 0: the implicit
/// midpoint rule in 1D and 2D. In 3D, b is split as Feng and Shang do, into
///   (0, b₂ + w, b₃) and (b₁, −w, 0), with w = ∫ ∂b₁/∂x dy from the middle of the domain,
/// and the rule is applied to these plane flows in a symmetric sequence.
class MidpointMap {
public:
  explicit MidpointMap(const Model &model) : model(model) {}

  /// Moves the first n paths from one time to another. False if the substep is too long for the
  /// implicit rule to converge.
  bool advance(int n, PathState &state, double from, double to) const;

private:
  enum class Part { whole, in_yz, in_xy };

  bool advance(Part part, int n, PathState &state, double from, double to) const;
  void velocity(Part part, int n, const PathState &state, double time, PathState &flow) const;
  void shared_flow(int n, const PathState &state, double time, PathArray &w) const;

  const Model &model;
};

} // namespace adelm
