#pragma once

#include <adelm/problem/model.h>

namespace adelm {

/// Collective; the span must be held. Where the flow turns inward along a whole boundary at once, a
/// given value sets in like a jump of the data. These are the times just before and just after each
/// such turn, strictly inside the span and in no order.
std::vector<double> reversals_in(const Model &model, Interval span);

} // namespace adelm
