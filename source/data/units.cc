#include <adelm/data/units.h>

#include <adelm/data/unit_product.h>
#include <adelm/errors.h>
#include <adelm/input/cells.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace adelm {
namespace {

using Factors = std::vector<UnitFactor>;

/// For files that write M/SEC or Km. Molar units such as uM stay, as they are no lengths.
Factors in_lower_case(Factors factors) {
  for (UnitFactor &factor : factors)
    if (!factor.name.ends_with('M') || factor.name.size() == 1 || factor.name[0] <= 'Z')
      factor.name = lower_case(factor.name);
  return factors;
}

/// Reads ms-1 as m s-1, and kmh-1 as km h-1. Nothing if no name divides so.
std::optional<Factors> with_speed_split(Factors factors) {
  for (UnitFactor &factor : factors)
    for (std::size_t cut = 1; factor.power == -1 && cut < factor.name.size(); ++cut) {
      const UnitFactor length = {1, factor.name.substr(0, cut)};
      const UnitFactor time = {factor.number, factor.name.substr(cut), -1};
      if (const auto speed = measure_of({length, time}); speed && speed->is(1, -1)) {
        factor = time;
        factors.push_back(length);
        return factors;
      }
    }
  return std::nullopt;
}

/// The factor of the first reading that has these powers of length and time. The text as it
/// stands comes first, so um2 ms-1 is per millisecond and Mm is no millimetre.
std::optional<double> factor_as(const std::string_view units, const int length, const int time) {
  const std::optional<Factors> factors = unit_factors(units);
  if (!factors)
    return std::nullopt;
  for (const Factors &spelling : {*factors, in_lower_case(*factors)}) {
    if (const auto measure = measure_of(spelling); measure && measure->is(length, time))
      return measure->factor;
    if (const auto split = length > 0 ? with_speed_split(spelling) : std::nullopt)
      if (const auto measure = measure_of(*split); measure && measure->is(length, time))
        return measure->factor;
  }
  return std::nullopt;
}

/// What a product of any units, known or not, says of time.
struct TimeParts {
  explicit TimeParts(const Factors &factors) {
    for (std::size_t i = 0; i < factors.size(); ++i) {
      const auto &[number, name, power] = factors[i];
      // The a of "Chl a" is no year.
      if (name == "a" && i > 0 && lower_case(factors[i - 1].name).starts_with("chl"))
        continue;
      const std::optional<Measure> unit = measure_of({{number, name}});
      divides_by_unknown |= !unit && power < 0;
      if (!unit)
        continue;
      if (unit->is(0, 1) && power < 0)
        divisors.push_back(unit->factor);
      else if (unit->is(0, -1) && power > 0)
        divisors.push_back(1 / unit->factor);
      else if (unit->is(0, 1))
        multiplies_by_time = true;
      else if (unit->time_power * power < 0)
        (unit->is_kinematic ? has_kinematic_rate : has_other_rate) = true;
    }
    std::ranges::sort(divisors);
    divisors.erase(std::unique(divisors.begin(), divisors.end()), divisors.end());
  }

  /// The distinct times that it divides by, in seconds.
  std::vector<double> divisors;
  bool divides_by_unknown = false;
  bool multiplies_by_time = false;
  /// A unit holds a time of its own: as the knot does, or as the watt does.
  bool has_kinematic_rate = false;
  bool has_other_rate = false;
};

class Conversion {
public:
  Conversion(const std::string_view units, const FieldContext &context, const std::string &subject)
      : units(units), context(context), subject(subject) {}

  double in_full(const int length, const char *quantity, const char *example) const {
    if (const auto factor = factor_as(units, length, -1))
      return *factor;
    refuse(fmt::format("which are no known {}", quantity), example);
  }

  double of_source() const {
    const std::optional<Factors> factors = unit_factors(units);
    if (!factors)
      refuse("in which no time can be made out", "day-1");
    if (factors->size() == 1 && (*factors)[0].name == "ms")
      refuse("which could be per millisecond or metres per second", "m s-1");
    TimeParts parts(*factors);
    if (parts.divisors.empty() && !parts.has_other_rate) {
      const TimeParts lower(in_lower_case(*factors));
      if (lower.divisors.size() == 1) {
        warn(fmt::format("which are taken to be per {:g} s", lower.divisors[0]));
        return 1 / lower.divisors[0];
      }
    }
    if (!parts.divisors.empty())
      return per_time(parts.divisors);
    if (parts.divides_by_unknown || parts.multiplies_by_time || parts.has_kinematic_rate)
      refuse("in which no time to divide by can be made out", "day-1");
    if (!parts.has_other_rate)
      warn("which hold no time; the values are taken to be per second");
    return 1;
  }

  /// Named data and boundary fields may well be rates. An initial value or a capacity seldom is.
  double of_any_field() const {
    const double factor = of_what_fits();
    if (factor != 1 && !context.n_components.empty() && !context.boundary_names)
      warn(
          fmt::format("and is multiplied by {:g} to count seconds. Set Data units to 1 to keep its "
                      "numbers",
                      factor));
    return factor;
  }

private:
  double of_what_fits() const {
    const std::optional<Factors> factors = unit_factors(units);
    if (!factors) {
      warn("which are not understood; the values are taken as they stand");
      return 1;
    }
    // Siemens and molar units come too near to seconds and metres for other spellings to be tried.
    const std::optional<Measure> exact = measure_of(*factors);
    if (!exact || exact->is_kinematic)
      for (const int length : {1, 2})
        if (const auto factor = factor_as(units, length, -1))
          return *factor;
    const TimeParts parts(*factors);
    if (!parts.divisors.empty())
      return per_time(parts.divisors);
    if (parts.divides_by_unknown || parts.has_kinematic_rate)
      warn("which are not understood in full; the values are taken as they stand");
    return 1;
  }

  /// In m s-1 day-1, the rate at which a velocity changes, the second belongs to the quantity.
  double per_time(std::vector<double> divisors) const {
    if (divisors.size() > 1) {
      std::erase(divisors, 1.0);
      if (divisors.size() > 1)
        refuse("which divide by more than one time", "day-1");
      warn(fmt::format("which divide by two times; they are taken to be per {:g} s", divisors[0]));
    }
    return 1 / divisors[0];
  }

  [[noreturn]] void refuse(const std::string &cause, const char *example) const {
    throw InputError(fmt::format("{} has the units '{}', {}. Set Data units to what they mean, as "
                                 "in '{}', or to 1 to take the values as they stand.",
                                 subject, units, cause, example));
  }

  void warn(const std::string &cause) const {
    const std::string line =
        fmt::format("{}: {} has the units '{}', {}.", context.name, subject, units, cause);
    if (std::ranges::count(context.log->warnings, line) == 0)
      context.log->warnings.push_back(line);
  }

  std::string_view units;
  const FieldContext &context;
  const std::string &subject;
};

/// The seconds in a month or year since a date. They have one length in some calendars only.
std::optional<double> calendar_length(const bool is_month, const Calendar calendar) {
  if (calendar == Calendar::days_360)
    return (is_month ? 30 : 360) * 86400;
  if (is_month || calendar <= Calendar::julian)
    return std::nullopt;
  return (calendar == Calendar::no_leap ? 365 : 366) * 86400;
}

} // namespace

double unit_factor(const std::string_view units, const FieldContext &context,
                   const std::string &subject) {
  if (is_unitless(units))
    return 1;
  const Conversion conversion(trimmed(units), context, subject);
  switch (context.role) {
  case Role::velocity:
    return conversion.in_full(1, "velocity", "cm/s");
  case Role::diffusivity:
    return conversion.in_full(2, "diffusivity", "cm2/s");
  case Role::rate:
    return conversion.in_full(0, "rate", "day-1");
  case Role::source:
    return conversion.of_source();
  default:
    return conversion.of_any_field();
  }
}

bool is_unitless(const std::string_view units) {
  const std::optional<Factors> factors = unit_factors(units);
  if (!factors || factors->size() > 1)
    return false;
  const std::optional<Measure> measure = measure_of(in_lower_case(*factors));
  return measure && measure->is(0, 0) && measure->factor == 1;
}

std::optional<double> metres_in(const std::string_view units) {
  return factor_as(units, 1, 0);
}

std::optional<double> seconds_in(const std::string_view units) {
  return factor_as(units, 0, 1);
}

TimeUnits::TimeUnits(const std::string_view text, const Calendar calendar,
                     const std::string &subject)
    : calendar(calendar) {
  const auto refuse = [&](const std::string_view cause) {
    throw InputError(fmt::format("{} has the units '{}', {}. Set Data time units, as in 'hours "
                                 "since 2024-01-31 12:00:00'.",
                                 subject, text, cause));
  };
  const std::string lower = lower_case(text);
  if (trimmed(lower) == "yyyymmdd" || trimmed(lower) == "day as %y%m%d.%f") {
    spells_dates = true;
    epoch = parse_date("1970-01-01", calendar);
    return;
  }
  std::string_view unit = trimmed(text);
  for (const std::string_view word : {" since", " after ", " from "})
    if (const std::size_t at = lower.find(word); at != lower.npos && !epoch) {
      unit = trimmed(text.substr(0, at));
      epoch = parse_date(text.substr(at + word.size()), calendar);
      if (!epoch)
        refuse("without a valid date");
    }
  if (!epoch && is_unitless(unit))
    return;
  std::optional<double> length = seconds_in(unit);
  if (!length)
    refuse("which are no known time");
  if (const bool is_month = length == seconds_in("month");
      epoch && (is_month || length == seconds_in("year")))
    length = calendar_length(is_month, calendar);
  if (!length)
    refuse("whose months or years differ in length; convert them to days");
  seconds_per_unit = length.value_or(1);
}

double TimeUnits::seconds(const double value) const {
  if (!spells_dates)
    return value * seconds_per_unit;
  const double day = std::floor(value);
  const std::optional<Instant> date =
      day >= 0 && day < 1e8 ? parse_date(fmt::format("{:08.0f}", day), calendar) : std::nullopt;
  // Eight digits of the number are spent on the date, so the rest is good to a millisecond.
  return date && epoch ? date->seconds_since(*epoch) + std::round((value - day) * 864e5) / 1e3
                       : NAN;
}

} // namespace adelm
