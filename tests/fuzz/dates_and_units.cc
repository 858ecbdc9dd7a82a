#include <adelm/data/calendar.h>
#include <adelm/data/units.h>
#include <adelm/errors.h>

#include <cmath>
#include <cstdint>
#include <cstdlib>

using namespace adelm;

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *data, const std::size_t size) {
  const std::string_view text(reinterpret_cast<const char *>(data), size);
  FieldContext context;
  for (const Role role : {Role::other, Role::velocity, Role::diffusivity, Role::rate, Role::source})
    try {
      context.role = role;
      if (const double factor = unit_factor(text, context, ""); !(factor > 0) || std::isinf(factor))
        std::abort();
    } catch (const InputError &) {
    }
  try {
    if (!(TimeUnits(text, Calendar::no_leap, "").seconds(20200101) > 0))
      std::abort();
  } catch (const InputError &) {
  }

  using enum Calendar;
  for (const Calendar calendar : {standard, julian, no_leap, all_leap, days_360})
    if (const auto date = parse_date(text, calendar)) {
      // A time zone can move the date beyond the years that may be written.
      const auto again = parse_date(format_date(*date, calendar), calendar);
      if (again && std::abs(again->seconds_since(*date)) > 1e-6)
        std::abort();
    }
  return 0;
}
