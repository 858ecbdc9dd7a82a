#pragma once

#include <adelm/data/calendar.h>
#include <adelm/evaluation/field_context.h>

#include <optional>
#include <string>
#include <string_view>

namespace adelm {

/// What values in these units are multiplied by, in the context's role:
/// - a velocity, a diffusivity and a rate come to metres and seconds, or are refused;
/// - of a source only the time is converted, since the rest is the unit of the solution;
/// - any other field is treated as the one of these that its units fit, or else stays.
/// Without units it is 1. Doubts go to the context's log, once each, and refusals are InputErrors.
/// The subject starts their sentences, as in "The variable 'u' of 'a.nc'".
double unit_factor(std::string_view units, const FieldContext &context, const std::string &subject);

/// Whether the text names no units: it is empty, or as in "1", "-" and "nondimensional".
bool is_unitless(std::string_view units);

/// The metres in a unit of length, and the seconds in one of time. Nothing for any other text.
std::optional<double> metres_in(std::string_view units);
std::optional<double> seconds_in(std::string_view units);

/// How the numbers of a time axis count.
struct TimeUnits {
  /// Reads "UNIT", "UNIT since DATE", no units, which mean seconds, and "day as %Y%m%d.%f" or
  /// "YYYYMMDD" for numbers that spell dates. Throws InputError, which starts with the subject.
  TimeUnits(std::string_view text, Calendar calendar, const std::string &subject);

  /// From the epoch, if there is one. NaN for a number that should spell a date and does not.
  double seconds(double value) const;

  std::optional<Instant> epoch;
  double seconds_per_unit = 1;
  bool spells_dates = false;
  Calendar calendar;
};

} // namespace adelm
