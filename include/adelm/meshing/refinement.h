#pragma once

#include <adelm/fem/spaces.h>
#include <adelm/meshing/limit.h>
#include <adelm/meshing/mesh_limits.h>

namespace adelm {

struct Refinement {
  /// Null if nothing needs to be refined, or nothing may be.
  SharedCells mesh;
  Limit limit = Limit::none;
};

/// Collective. If the indicators sum to more than `allowed`, splits the cells with the largest, so
/// that the others leave room for them. The result does not depend on the partition.
Refinement refine_largest(const CellList &mesh, std::span<const double> indicators, double allowed,
                          const MeshLimits &limits, Spaces &spaces);

/// Collective. True if a plan stays within the limit of cells once it is balanced.
bool fits_limit(const SharedCells &plan, const MeshLimits &limits, Spaces &spaces);

} // namespace adelm
