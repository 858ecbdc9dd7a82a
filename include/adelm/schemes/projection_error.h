#pragma once

#include <adelm/diffusion/step_equation.h>

namespace adelm {

/// Collective. η² of each cell: the squared L2 error that the mesh leaves in the projection of the
/// samples. The snapshot holds that projection too.
std::vector<double> projection_errors(const StepEquation &equation, const NodeVector &solution,
                                      const Snapshot &snapshot, bool is_of_old_solution);

} // namespace adelm
