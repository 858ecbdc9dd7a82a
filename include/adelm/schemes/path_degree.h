#pragma once

#include <adelm/characteristics/context.h>

#include <optional>

namespace adelm {

/// Collective. The least degree of a PathMotion that follows the paths through a step to a share of
/// their length. Nothing if the step is too long for any. The step must be held.
std::optional<int> degree_of_paths(const Context &context, Tracer &tracer, Interval step,
                                   double accuracy);

} // namespace adelm
