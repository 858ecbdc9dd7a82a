#pragma once

#include <string_view>

namespace adelm {

/// A product of powers of units, as in "cm s-1", "m/s", "km^2 per day" or "kg m**-3".
struct Units {
  /// What the lengths come to in metres, and the times in seconds, with their powers applied.
  double length_factor = 1;
  double time_factor = 1;
  int length_power = 0;
  int time_power = 0;
  /// False if there is any part but lengths, times and numbers.
  bool known = true;

  bool is(const int length, const int time) const {
    return known && length_power == length && time_power == time;
  }
  double factor() const { return length_factor * time_factor; }
};

Units parse_units(std::string_view text);

} // namespace adelm
