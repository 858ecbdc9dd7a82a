#pragma once

#include <adelm/control/mesh_builder.h>
#include <adelm/fem/exponential_step.h>

#include <vector>

namespace adelm {

/// Collective. η² of each cell: the squared L2 error that the mesh leaves in the solution of a
/// step. The snapshot holds that solution too.
std::vector<double> space_indicators(const MeshBuilder &builder, const StepEquation &equation,
                                     const NodeVector &solution, const Snapshot &snapshot);
std::vector<double> space_indicators(const MeshBuilder &builder, const StepEquation &equation,
                                     const ExponentialStep &leap, const Snapshot &snapshot);

} // namespace adelm
