#pragma once

#include <adelm/fem/element.h>
#include <adelm/problem/model.h>
#include <adelm/settings.h>

#include <cstdint>

namespace adelm {

/// How fine and how large a mesh may be.
struct MeshLimits {
  /// Collective. Throws InputError if the initial refinement is beyond them.
  MeshLimits(const Model &model, const Settings &settings, int degree);

  int finest_level;
  std::int64_t most_cells;
  /// The coarsest mesh whose points lie as close as NarrowScales assumes.
  int coarsest_level = 0;
  /// The user's initial refinement, or else the coarsest level.
  int initial_level;
};

} // namespace adelm
