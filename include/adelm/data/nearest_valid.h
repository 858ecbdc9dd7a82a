#pragma once

#include <array>
#include <vector>

namespace adelm {

/// Replaces each NaN among the values on a grid (x fastest) by the nearest other value. Returns the
/// largest distance to one, which is infinite if there is none.
double fill_with_nearest_valid(const std::array<std::vector<double>, 3> &axes,
                               std::vector<double> &values);

} // namespace adelm
