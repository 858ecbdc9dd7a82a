#include <adelm/data/calendar.h>
#include <adelm/data/units.h>

#include <gtest/gtest.h>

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
        "2024-02-29T22:00:00-0800", "2024-03-01 06:00:00 0:00"})
    EXPECT_EQ(days_between("2024-03-01", date, Calendar::standard), 0.25) << date;
  for (const char *date : {"", "2023-02-29", "2024-13-01", "01/03/2024", "01-03-2024", "1582-10-10",
                           "2024-03-01 25:00", "2024-03-01 06:00 CET"})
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

TEST(Units, SpeedsComeToMetresPerSecond) {
  for (const auto &[text, factor] :
       std::vector<std::pair<const char *, double>>{{"m/s", 1},
                                                    {"meter second-1", 1},
                                                    {"m s**-1", 1},
                                                    {"m.s^-1", 1},
                                                    {"M/SEC", 1},
                                                    {"ms-1", 1},
                                                    {"m s⁻¹", 1},
                                                    {"cm/s", 0.01},
                                                    {"cms-1", 0.01},
                                                    {"1e-3 m/s", 1e-3},
                                                    {"km/h", 1 / 3.6},
                                                    {"km per day", 1 / 86.4},
                                                    {"knots", 1852.0 / 3600},
                                                    {"m2/(cm s)", 100},
                                                    {"ft s^{-1}", 0.3048}}) {
    EXPECT_TRUE(parse_units(text).is(1, -1)) << text;
    EXPECT_NEAR(parse_units(text).factor() / factor, 1, 1e-14) << text;
  }
  for (const char *text : {"m", "Pa/s", "m/s2", "furlongs/day", "-m/s", "m^999/s", "0 m/s"})
    EXPECT_FALSE(parse_units(text).is(1, -1)) << text;
}

} // namespace
