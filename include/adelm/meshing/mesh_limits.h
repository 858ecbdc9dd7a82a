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
  /// Further cells that may serve the balance alone.
  std::int64_t spare_cells = 0;
  /// The coarsest mesh whose points lie as close as NarrowScales assumes.
  int coarsest_level = 0;
  /// The user's initial refinement, or else the coarsest level.
  int initial_level;
  /// True for a box whose trees the solver may choose. A user who counts refinements of the coarse
  /// mesh keeps that mesh.
  bool may_cut;
};

/// The highest degree up to `wanted`, and from `least` on, that does not give a large coarse mesh
/// far more unknowns than a solution is likely to need.
int degree_for_coarse_mesh(const Model &model, int wanted, int least);

} // namespace adelm
