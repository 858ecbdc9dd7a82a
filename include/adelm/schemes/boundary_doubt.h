#pragma once

#include <adelm/collocation/nodal_equation.h>
#include <adelm/collocation/path_motion.h>
#include <adelm/meshing/witnesses.h>

namespace adelm {

/// Collective. An estimate, in L2, of the error that a mesh which follows the flow owes to the open
/// boundaries. Diffusion reaches a distance ℓ = √(εk) in a step. It is misled
///  - where paths enter, since each node takes its neighbours to have diffused as long as itself;
///  - at the faces of the mesh, which the boundary's condition does not reach;
///  - by what has left, also if it only entered in this step, and lies less than a few ℓ beyond;
///  - in cells that slid or folded.
/// Takes the solution at the start and at the end, where the equation must be, and the most that it
/// can have grown. See MovingScheme for `quick_layers`.
double boundary_doubt(Context &context, const TimeLevel &old, const NodalEquation &equation,
                      const PathMotion &motion, const NodeArray &start, const NodeArray &end,
                      double growth, std::span<const Witnesses::Escape> escapes,
                      double quick_layers);

} // namespace adelm
