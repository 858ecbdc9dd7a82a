#include <adelm/data/calendar.h>
#include <adelm/data/units.h>

#include <support/input_files.h>

using namespace adelm;

namespace {

double days_between(const char *from, const char *to, const Calendar calendar) {
  return parse_date(to, calendar).value().seconds_since(parse_date(from, calendar).value()) / 86400;
}

TEST(Calendar, CountsItsOwnDays) {
  using enum Calendar;
  EXPECT_EQ(days_between("1970-01-01", "2001-09-09T01:46:40Z", standard), 1e9 / 86400);
  EXPECT_EQ(days_between("1582-10-04", "1582-10-15", standard), 1);
  // From the Julian day numbers 1721424 and 2451545.
  EXPECT_EQ(days_between("1-1-1", "2000-1-1", standard), 730121);
  EXPECT_EQ(days_between("1200-1-1", "1600-1-1", proleptic_gregorian), 400 * 365 + 97);
  EXPECT_EQ(days_between("1700-1-1", "2100-1-1", julian), 400 * 365 + 100);
  EXPECT_EQ(days_between("2000-2-1", "2001-3-1", no_leap), 365 + 28);
  EXPECT_EQ(days_between("2001-2-1", "2002-3-1", all_leap), 366 + 29);
  EXPECT_EQ(days_between("2001-2-30", "2002-3-1", days_360), 361);
}

TEST(Calendar, ReadsEachSpellingOfADate) {
  for (const char *date :
       {"2024-03-01T06:00:00", "2024-3-1 6:0:0.0", "2024-03-01 06", "20240301T0600Z",
        "2024-03-01 06:00 UTC", "2024-03-01T07:30+01:30", "2024-03-01 00:00:00 -6",
        "2024-02-29T22:00:00-0800", "2024-03-01 06:00:00 0:00", "2024-03-01 07:00:00 +100",
        "2024-03-01 11:30 +530", "2024-03-01_06:00:00", "2024/03/01 6:00 AM", "1.3.2024 06:00",
        "01-MAR-2024 06:00:00", "2024-02-29 10:00 PM UTC-8"})
    EXPECT_EQ(days_between("2024-03-01", date, Calendar::standard), 0.25) << date;
  for (const char *date : {"", "2023-02-29", "2024-13-01", "01/03/2024", "01-03-2024", "1582-10-10",
                           "2024-03-01 25:00", "2024-03-01 06:00 CET", "01/03/24", "1.3.24",
                           "2024.03", "2024", "2024-03-01 13:00 PM"})
    EXPECT_FALSE(parse_date(date, Calendar::standard)) << date;
}

TEST(Calendar, WritesWhatItReads) {
  for (const char *name :
       {"Gregorian", "proleptic_gregorian", "julian", "noleap", "366_day", "360_day"}) {
    const Calendar calendar = calendar_of_name(name).value();
    const Instant start = parse_date("1580-01-01", calendar).value();
    for (double second = 0.25; second < 2e8; second += 80000) {
      const std::string date = format_date({start.day, second}, calendar);
      ASSERT_EQ(parse_date(date, calendar).value().seconds_since(start), second) << date;
    }
  }
}

TEST(Calendar, KnowsTheNamesThatModelsWrite) {
  EXPECT_EQ(calendar_of_name("THIRTY_DAY_MONTHS"), Calendar::days_360);
  EXPECT_EQ(calendar_of_name("360_days"), Calendar::days_360);
  EXPECT_EQ(calendar_of_name("NO_LEAP"), Calendar::no_leap);
  EXPECT_EQ(calendar_of_name("gregorian_proleptic"), Calendar::proleptic_gregorian);
  for (const char *name : {"none", "NO_CALENDAR", "days", "126 kyr B.P."})
    EXPECT_FALSE(calendar_of_name(name)) << name;
}

constexpr double hour = 3600, day = 86400, year = 3.15569259747e7;

/// Returns the number of warnings.
std::size_t expect_factors(const Role role, const std::map<std::string, double> &factors,
                           const bool is_named = true) {
  FieldContext context;
  if (is_named)
    context.n_components.clear();
  context.role = role;
  for (const auto &[text, factor] : factors)
    EXPECT_NEAR(unit_factor(text, context, "It") / factor, 1, 1e-12) << text;
  return context.log->warnings.size();
}

void expect_refusals(const Role role, const std::vector<std::string> &texts) {
  FieldContext context;
  context.role = role;
  for (const std::string &text : texts)
    EXPECT_TRUE(is_refused([&] { unit_factor(text, context, "It"); }, "'" + text + "'"));
}

TEST(Units, VelocitiesDiffusivitiesAndRatesAreConvertedInFull) {
  EXPECT_EQ(expect_factors(Role::velocity, {{"", 1},
                                            {"-", 1},
                                            {"m/s", 1},
                                            {"meter second-1", 1},
                                            {"m s**-1", 1},
                                            {"m.s^-1", 1},
                                            {"m s^(-1)", 1},
                                            {"M/SEC", 1},
                                            {"ms-1", 1},
                                            {"m s⁻¹", 1},
                                            {"cm/s", 0.01},
                                            {"cms-1", 0.01},
                                            {"1e-3 m/s", 1e-3},
                                            {"10-3 m/s", 1e-3},
                                            {"Km/h", 1 / 3.6},
                                            {"kmh-1", 1 / 3.6},
                                            {"km per day", 1e3 / day},
                                            {"knots", 1852 / hour},
                                            {"mph", 1609.344 / hour},
                                            {"nmi/h", 1852 / hour},
                                            {"m2/(cm s)", 100},
                                            {"ft s^{-1}", 0.3048},
                                            {"cm/a", 0.01 / year},
                                            {"myr-1", 1 / year},
                                            {"Mm/s", 1e6},
                                            {"µm/ms", 1e-3}}),
            0);
  expect_refusals(Role::velocity, {"m", "Pa/s", "m/s2", "leaps/day", "-m/s", "m^999/s", "0 m/s",
                                   "uM/s", "m/", "(m/s", "m0.5s-1", "rad m/s"});

  EXPECT_EQ(expect_factors(Role::diffusivity, {{"m2s-1", 1},
                                               {"um2 ms-1", 1e-9},
                                               {"cSt", 1e-6},
                                               {"km²/day", 1e6 / day},
                                               {"CM2/S", 1e-4}}),
            0);
  expect_refusals(Role::diffusivity, {"m/s", "Pa s", "W m-1 K-1"});

  EXPECT_EQ(expect_factors(Role::rate, {{"1/h", 1 / hour},
                                        {"/day", 1 / day},
                                        {"per day", 1 / day},
                                        {"percent day-1", 0.01 / day},
                                        {"%/d", 0.01 / day},
                                        {"wk-1", 1 / (7 * day)},
                                        {"ms-1", 1e3},
                                        {"Hz", 1}}),
            0);
  expect_refusals(Role::rate, {"day", "percent", "Tag-1", "m/day", "mg L-1 day-1"});
}

TEST(Units, OfASourceOnlyTheTimeIsConverted) {
  EXPECT_EQ(expect_factors(Role::source, {{"uM day-1", 1 / day},
                                          {"mm day-1", 1 / day},
                                          {"mg Chl a m-3 d-1", 1 / day},
                                          {"1e-3 day-1", 1 / day},
                                          {"percent/h", 1 / hour},
                                          {"mg C (mg Chl a)-1 h-1", 1 / hour},
                                          {"mg-N/(L day)", 1 / day},
                                          {"mm/3h", 1 / (3 * hour)},
                                          {"mm (6 h)-1", 1 / (6 * hour)},
                                          {"CFU/100 mL/min", 1.0 / 60},
                                          {"kgm-2s-1", 1},
                                          {"°C/a", 1 / year},
                                          {"W m-3", 1},
                                          {"days/day", 1 / day},
                                          {"mol CO2 m-3 yr-1", 1 / year}}),
            0);
  EXPECT_EQ(
      expect_factors(Role::source, {{"mg/L", 1}, {"m s-1 day-1", 1 / day}, {"MG/L/D", 1 / day}}),
      3);
  expect_refusals(Role::source, {"mg/L/Tag", "g/m2 day", "ms-1", "mmd-1", "kg h-1 day-1", "knots"});
}

TEST(Units, OtherFieldsAreConvertedAsWhatTheirUnitsFit) {
  EXPECT_EQ(expect_factors(Role::other, {{"knots", 1852 / hour},
                                         {"ms-1", 1},
                                         {"cm2/s", 1e-4},
                                         {"mg m-2 day-1", 1 / day},
                                         {"mg/L", 1},
                                         {"uM", 1},
                                         {"uM/s", 1},
                                         {"psu", 1},
                                         {"1e-3", 1},
                                         {"degC", 1},
                                         {"mm", 1},
                                         {"days", 1},
                                         {"mg Chl a m-3", 1}}),
            0);
  EXPECT_EQ(expect_factors(Role::other, {{"kg/Tag", 1}, {"m0.5", 1}}), 2);
  EXPECT_EQ(expect_factors(Role::other, {{"cm/s", 0.01}, {"m/s", 1}}, false), 1);
}

TEST(Units, TimeAxesCountFromTheirEpoch) {
  const auto date = [](const char *units, const double value, const Calendar calendar) {
    const TimeUnits time(units, calendar, "It");
    const Instant epoch = time.epoch.value();
    return format_date({epoch.day, epoch.second + time.seconds(value)}, calendar);
  };
  using enum Calendar;
  EXPECT_EQ(date("Hours since 2024-01-01 00:00 +100", 25, standard), "2024-01-02T00:00:00");
  EXPECT_EQ(date("months since 2000-01-01", 1.5, days_360), "2000-02-16T00:00:00");
  EXPECT_EQ(date("years since 2000-01-01", 8, no_leap), "2008-01-01T00:00:00");
  EXPECT_EQ(date("day as %Y%m%d.%f", 20200301.25, standard), "2020-03-01T06:00:00");
  EXPECT_EQ(TimeUnits("min", standard, "It").seconds(2), 120);
  EXPECT_FALSE(TimeUnits("", standard, "It").epoch);
  for (const char *units :
       {"months since 2000-01-01", "hours since analysis", "m", "since 2000-1-1"})
    EXPECT_TRUE(is_refused([&] { TimeUnits(units, standard, "It"); }, "Data time units")) << units;
}

} // namespace
