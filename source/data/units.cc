#include <adelm/data/units.h>

#include <adelm/input/cells.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <string>

namespace adelm {
namespace {

struct Unit {
  /// Each between blanks.
  std::string_view names;
  /// Zero where the unit has no such part.
  double metres;
  double seconds;
};

/// The year is that of UDUNITS, to which the CF conventions refer.
constexpr double year = 3.15569259747e7;

constexpr Unit known_units[] = {
    {" m meter meters metre metres ", 1, 0},
    {" km kilometer kilometers kilometre kilometres ", 1e3, 0},
    {" dm decimeter decimeters decimetre decimetres ", 0.1, 0},
    {" cm centimeter centimeters centimetre centimetres ", 1e-2, 0},
    {" mm millimeter millimeters millimetre millimetres ", 1e-3, 0},
    {" um µm micron microns micrometer micrometers micrometre micrometres ", 1e-6, 0},
    {" ft foot feet ", 0.3048, 0},
    {" us_survey_foot us_survey_feet ", 1200.0 / 3937, 0},
    {" mi mile miles ", 1609.344, 0},
    {" nmi nmile nautical_mile nautical_miles ", 1852, 0},
    {" s sec secs second seconds ", 0, 1},
    {" ms msec msecs millisecond milliseconds ", 0, 1e-3},
    {" us microsecond microseconds ", 0, 1e-6},
    {" ns nanosecond nanoseconds ", 0, 1e-9},
    {" min mins minute minutes ", 0, 60},
    {" h hr hrs hour hours ", 0, 3600},
    {" d day days ", 0, 86400},
    {" week weeks ", 0, 7 * 86400},
    {" common_year common_years ", 0, 365 * 86400},
    {" month months ", 0, year / 12},
    {" a yr yrs year years ", 0, year},
    {" ka kyr ", 0, 1e3 * year},
    {" ma myr ", 0, 1e6 * year},
    {" kn kt kts knot knots ", 1852, 3600},
    {" mph ", 1609.344, 3600},
    {" kph kmh ", 1e3, 3600},
    {" none unitless dimensionless nondimensional ", 0, 0}};

void multiply(Units &units, const std::string &name, const int power) {
  const auto unit = std::ranges::find_if(known_units, [&](const Unit &candidate) {
    return candidate.names.find(' ' + name + ' ') != std::string_view::npos;
  });
  if (unit == std::end(known_units)) {
    units.known = false;
    return;
  }
  if (unit->metres > 0) {
    units.length_factor *= std::pow(unit->metres, power);
    units.length_power += power;
  }
  if (unit->seconds > 0) {
    const int time_power = unit->metres > 0 ? -power : power;
    units.time_factor *= std::pow(unit->seconds, time_power);
    units.time_power += time_power;
  }
}

/// In lower case, with signs and powers in ASCII, and without the marks that only dress a power.
std::string plain_spelling(const std::string_view text) {
  constexpr std::pair<std::string_view, std::string_view> spellings[] = {
      {"**", ""}, {"^", ""},      {"{", ""},      {"}", ""},  {"⁻", "-"},
      {"−", "-"}, {"¹", "1"},     {"²", "2"},     {"³", "3"}, {"·", " "},
      {"*", " "}, {" per ", "/"}, {"_per_", "/"}, {"[", ""},  {"]", ""}};
  std::string plain = ' ' + lower_case(text);
  for (const auto &[from, to] : spellings)
    for (std::size_t at = 0; (at = plain.find(from, at)) != plain.npos;)
      plain.replace(at, from.size(), to);
  return plain;
}

} // namespace

Units parse_units(const std::string_view text) {
  Units units;
  if (text.size() > 200)
    return {.known = false};
  const std::string plain = plain_spelling(text);
  const char *const end = plain.data() + plain.size();
  int sign = 1, group_sign = 1;
  for (const char *at = plain.data(); at != end;) {
    if (std::string_view(" ./()").find(*at) != std::string_view::npos) {
      sign = *at == '/' ? -group_sign : *at == ')' ? 1 : sign;
      group_sign = *at == '(' ? sign : *at == ')' ? 1 : group_sign;
      ++at;
      continue;
    }
    const std::string_view rest(at, end);
    const std::string name(rest.substr(0, rest.find_first_of(" ./()+-0123456789")));
    if (name.empty()) {
      double number = 0;
      at = std::from_chars(at, end, number).ptr;
      if (!(number > 0) || std::isinf(number))
        return {.known = false};
      units.length_factor *= std::pow(number, sign);
    } else {
      signed char power = 1;
      const auto [after, error] = std::from_chars(at + name.size(), end, power);
      units.known &= error != std::errc::result_out_of_range;
      at = after;
      // "ms-1" is how many files spell metres per second.
      const bool is_joined = name.ends_with("ms") && name.size() <= 3 && power < 0;
      if (is_joined)
        multiply(units, name.substr(0, name.size() - 1), sign);
      multiply(units, is_joined ? "s" : name, sign * power);
    }
    sign = group_sign;
  }
  return std::isnormal(units.factor()) ? units : Units{.known = false};
}

} // namespace adelm
