#pragma once

#include <adelm/schemes/scheme.h>

namespace adelm {

/// Deals out the tolerance to a step from the newest level. The step ends at an output time if the
/// tolerance must hold there, and not merely on the way to one.
Allowance allowance_for(const Settings &settings, const RunState &state, Interval run,
                        double end_of_step, bool ends_at_output);

/// The factor on the tolerance for a run from the start, after an estimate of `excess` times it.
/// `misjudged` is the forecast of the scale over the true one, if that is more than 1.
double tightening_for(double excess, double misjudged);

} // namespace adelm
