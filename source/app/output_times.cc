#include <adelm/app/output_times.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace adelm {

double OutputTimes::after(const double time) const {
  if (time >= end)
    return std::numeric_limits<double>::infinity();
  if (interval <= 0)
    return end;
  // Two times that differ by rounding alone are one output.
  const double slack = std::max(1e-9 * interval, 4 * std::numeric_limits<double>::epsilon() *
                                                     std::max(std::abs(start), std::abs(end)));
  const double next = start + (std::floor((time - start + slack) / interval) + 1) * interval;
  return next < end - slack ? next : end;
}

} // namespace adelm
