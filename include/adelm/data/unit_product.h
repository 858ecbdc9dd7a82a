#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace adelm {

/// What a unit comes to in metres and seconds.
struct Measure {
  double factor = 1;
  int length_power = 0;
  int time_power = 0;
  /// False if it also holds a mass, a temperature or the like.
  bool is_kinematic = true;

  bool is(const int length, const int time) const {
    return is_kinematic && length_power == length && time_power == time;
  }
};

/// (number × name)^power. The name may be empty.
struct UnitFactor {
  double number = 1;
  std::string name;
  int power = 1;
};

/// The factors of "mg Chl m-3 d-1", "cm/s", "km^2 per day" or "mm/(3 h)", whether or not their
/// names are known. Empty for no units, as in "-"; nothing if the text is no such product.
std::optional<std::vector<UnitFactor>> unit_factors(std::string_view text);

/// By UDUNITS-2, whose database is loaded at the first call. Nothing if a name is unknown.
/// Throws InputError if the database is missing.
std::optional<Measure> measure_of(const std::vector<UnitFactor> &factors);

} // namespace adelm
