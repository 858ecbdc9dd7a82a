#pragma once

#include <string>

namespace adelm {

/// What has kept a step from the accuracy that it aimed at. Checkpoints hold the numbers.
enum class Limit { none, refinement, unknowns, step, tracer, bounds, mass, passes };

/// What the user can do about a limit.
std::string describe(Limit limit);

} // namespace adelm
