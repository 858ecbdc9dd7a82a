#pragma once

#include <adelm/characteristics/context.h>
#include <adelm/schemes/moved_step.h>

namespace adelm {

/// Collective. This rank's part of the square of the doubt that the faces of the mesh owe to
/// earlier times of a step: to the values that were given there, and to fronts that came near or
/// passed. See MovingScheme for `quick_layers`.
double doubt_of_outlet_history(Context &context, const TimeLevel &old, const MovedStep &step,
                               double quick_layers);

} // namespace adelm
