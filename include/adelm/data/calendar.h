#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace adelm {

/// A moment in UTC. Days count from an origin that depends on the calendar.
struct Instant {
  std::int64_t day = 0;
  double second = 0;

  double seconds_since(const Instant &other) const {
    return 86400 * static_cast<double>(day - other.day) + (second - other.second);
  }
};

/// The calendars of the CF conventions. The first three count the same days.
enum class Calendar { standard, proleptic_gregorian, julian, no_leap, all_leap, days_360 };

/// By the names of CF, and those of models, such as THIRTY_DAY_MONTHS.
std::optional<Calendar> calendar_of_name(std::string_view name);

/// Reads ISO 8601, and looser dates that have one meaning: "1-1-1 0:0:0.0 -6", "2024/01/31",
/// "31.01.2024", "31-JAN-2024" and "2024-01-31_12:00:00".
std::optional<Instant> parse_date(std::string_view text, Calendar calendar);

/// ISO 8601, to the microsecond.
std::string format_date(Instant instant, Calendar calendar);

} // namespace adelm
