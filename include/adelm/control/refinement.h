#pragma once

#include <adelm/control/mesh_limits.h>
#include <adelm/control/run_state.h>
#include <adelm/mesh/forest.h>

#include <memory>
#include <span>

namespace adelm {

struct Refinement {
  /// Null if nothing needs to be refined, or nothing may be.
  std::shared_ptr<const Forest> forest;
  Limit limit = Limit::none;
};

/// Collective. If the indicators sum to more than `allowed`, splits the cells with the largest, so
/// that the others leave room for them. The result does not depend on the partition.
Refinement refine_largest(const Forest &forest, std::span<const double> indicators, double allowed,
                          const MeshLimits &limits);

} // namespace adelm
