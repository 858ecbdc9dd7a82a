#include <adelm/data/calendar.h>

#include <adelm/input/cells.h>

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <tuple>

namespace adelm {
namespace {

/// Added to years so that all divisions are of positive numbers. A multiple of 400.
constexpr std::int64_t year_offset = 1'000'000'000;

/// Month 13 is the January of the next year.
std::int64_t day_number(const Calendar calendar, const std::int64_t year, const int month,
                        const int day) {
  if (calendar == Calendar::days_360)
    return 360 * year + 30 * (month - 1) + day;
  // Years that start in March have their leap day at the end.
  const std::int64_t y = year + year_offset - (month < 3);
  const std::int64_t common = 365 * y + (153 * ((month + 9) % 12) + 2) / 5 + day;
  if (calendar == Calendar::no_leap)
    return common;
  if (calendar == Calendar::all_leap)
    return common + y;
  const bool before_reform = std::tuple(year, month, day) < std::tuple(1582, 10, 15);
  if (calendar == Calendar::julian || (calendar == Calendar::standard && before_reform))
    return common + y / 4 - 2 - year_offset / 400 * 3;
  return common + y / 4 - y / 100 + y / 400;
}

bool date_exists(const Calendar calendar, const std::int64_t year, const int month, const int day) {
  if (calendar == Calendar::standard && year == 1582 && month == 10 && day > 4 && day < 15)
    return false;
  return month >= 1 && month <= 12 && day >= 1 &&
         day_number(calendar, year, month, day) < day_number(calendar, year, month + 1, 1);
}

/// Takes the parts of a date off the front of a text.
struct DateScanner {
  bool skip(const std::string_view word) {
    const bool found = rest.starts_with(word);
    rest.remove_prefix(found ? word.size() : 0);
    return found;
  }

  std::size_t n_digits() const {
    return std::min(rest.find_first_not_of("0123456789"), rest.size());
  }

  int integer(const std::size_t most_digits) {
    const std::size_t n = std::min(n_digits(), most_digits);
    valid = valid && n > 0;
    int value = 0;
    for (const char digit : rest.substr(0, n))
      value = 10 * value + (digit - '0');
    rest.remove_prefix(n);
    return value;
  }

  /// By its number, or by the first three letters of its English name.
  int month() {
    constexpr std::string_view names = "jan feb mar apr may jun jul aug sep oct nov dec ";
    for (int month = 1; month <= 12; ++month)
      if (skip(names.substr(4 * month - 4, 3)))
        return month;
    return integer(2);
  }

  /// Year, month and day. A day may come first only where it cannot be taken for a month.
  std::array<int, 3> date() {
    const int sign = skip("-") ? -1 : 1;
    const std::size_t n_first = n_digits();
    if (n_first == 8)
      return {sign * integer(4), integer(2), integer(2)};
    const int first = sign * integer(6);
    const std::string_view mark = rest.substr(0, 1);
    valid = valid && mark.find_first_of("-/. ") == 0 && skip(mark);
    const bool has_name = n_digits() == 0;
    const int middle = month();
    if (n_first <= 2 && (has_name || mark == ".")) {
      valid = valid && skip(mark) && n_digits() == 4;
      return {integer(4), middle, first};
    }
    valid = valid && (mark == "-" || (n_first == 4 && mark != " "));
    const bool has_day = skip(mark);
    valid = valid && (has_day || mark == "-");
    return {first, middle, has_day ? integer(2) : 1};
  }

  /// The seconds in h[:m[:s[.f]]] or [h]hmm[ss[.f]].
  double clock() {
    const int hour = integer(n_digits() % 2 == 1 ? 1 : 2);
    const int minute = skip(":") || n_digits() > 0 ? integer(2) : 0;
    double second = skip(":") || n_digits() > 0 ? integer(2) : 0;
    if (skip(".") || skip(","))
      for (double unit = 10; n_digits() > 0; unit *= 10)
        second += integer(1) / unit;
    const double total = 3600 * hour + 60 * minute + second;
    valid = valid && minute < 60 && second < 61 && total <= 86400;
    rest = trimmed(rest);
    return total;
  }

  std::string_view rest;
  bool valid = true;
};

} // namespace

std::optional<Calendar> calendar_of_name(const std::string_view name) {
  using enum Calendar;
  constexpr std::pair<std::string_view, Calendar> names[] = {
      {"", standard},
      {"standard", standard},
      {"gregorian", standard},
      {"prolepticgregorian", proleptic_gregorian},
      {"gregorianproleptic", proleptic_gregorian},
      {"proleptic", proleptic_gregorian},
      {"iso8601", proleptic_gregorian},
      {"julian", julian},
      {"noleap", no_leap},
      {"commonyear", no_leap},
      {"365", no_leap},
      {"allleap", all_leap},
      {"366", all_leap},
      {"thirtydaymonths", days_360},
      {"uniform30", days_360},
      {"360", days_360}};
  std::string plain = lower_case(name);
  std::erase_if(plain, [](const char c) { return c == '_' || c == '-' || c == ' '; });
  for (const auto &[known, calendar] : names)
    for (const char *ending : {"", "d", "day", "days"})
      if (plain == std::string(known) + (known.empty() ? "" : ending))
        return calendar;
  return std::nullopt;
}

std::optional<Instant> parse_date(const std::string_view text, const Calendar calendar) {
  const std::string lower = lower_case(trimmed(text));
  DateScanner scanner{lower};
  const auto [year, month, day] = scanner.date();
  if (scanner.n_digits() > 0)
    return std::nullopt;

  scanner.rest = trimmed(scanner.rest);
  double second =
      scanner.skip("t") || scanner.skip("_") || scanner.n_digits() > 0 ? scanner.clock() : 0;
  if (const bool is_pm = scanner.skip("pm"); is_pm || scanner.skip("am")) {
    scanner.valid = scanner.valid && second >= 3600 && second < 13 * 3600;
    second = std::fmod(second, 12 * 3600) + (is_pm ? 12 * 3600 : 0);
    scanner.rest = trimmed(scanner.rest);
  }
  if (scanner.skip("z") || scanner.skip("utc") || scanner.skip("ut") || scanner.skip("gmt"))
    scanner.rest = trimmed(scanner.rest);
  if (scanner.skip("-"))
    second += scanner.clock();
  else if (scanner.skip("+") || scanner.n_digits() > 0)
    second -= scanner.clock();
  if (!scanner.valid || !scanner.rest.empty() || !date_exists(calendar, year, month, day))
    return std::nullopt;
  return Instant{day_number(calendar, year, month, day), second};
}

std::string format_date(const Instant instant, const Calendar calendar) {
  constexpr std::int64_t million = 1'000'000;
  const double second = std::clamp(instant.second, -1e15, 1e15);
  const double whole_days = std::floor(second / 86400);
  std::int64_t microseconds = std::llround((second - 86400 * whole_days) * 1e6);
  const std::int64_t number =
      instant.day + static_cast<std::int64_t>(whole_days) + microseconds / (86400 * million);
  microseconds %= 86400 * million;

  std::int64_t year = 1 - year_offset;
  for (std::int64_t step = std::int64_t(1) << 31; step > 0; step /= 2)
    if (day_number(calendar, year + step, 1, 1) <= number)
      year += step;
  int month = 12, day = 31;
  while (day_number(calendar, year, month, 1) > number)
    --month;
  while (day_number(calendar, year, month, day) > number ||
         !date_exists(calendar, year, month, day))
    --day;

  const std::int64_t seconds = microseconds / million;
  return fmt::format("{:04}-{:02}-{:02}T{:02}:{:02}:{:02}{}", year, month, day, seconds / 3600,
                     seconds / 60 % 60, seconds % 60,
                     microseconds % million > 0 ? fmt::format(".{:06}", microseconds % million)
                                                : "");
}

} // namespace adelm
