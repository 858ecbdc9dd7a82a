#pragma once

#include <adelm/meshing/witnesses.h>
#include <adelm/schemes/moved_step.h>

namespace adelm {

/// Collective. An estimate, in L2, of the error that a mesh which follows the flow owes to the open
/// boundaries. Diffusion reaches a distance ℓ = √(εk) in a step. It is misled
///  - where paths enter, since each node takes its neighbours to have diffused as long as itself;
///  - at the faces of the mesh, which the boundary's condition does not reach;
///  - by what has left, also if it only entered in this step, and lies less than a few ℓ beyond;
///  - in cells that slid or folded.
/// See MovingScheme for `quick_layers`.
double boundary_doubt(Context &context, const TimeLevel &old, const MovedStep &step,
                      std::span<const Witnesses::Escape> escapes, double quick_layers);

} // namespace adelm
