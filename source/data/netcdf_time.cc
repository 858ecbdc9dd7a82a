#include <adelm/data/netcdf_time.h>

#include <adelm/data/units.h>

#include <fmt/format.h>

#include <algorithm>
#include <cfloat>

namespace adelm {
namespace {

/// WRF, FVCOM and MPAS write their dates as text. Empty unless all can be read.
RecordTimes read_written_dates(const NetcdfVariable *dates, const std::size_t n_records,
                               const Calendar calendar) {
  if (dates == nullptr || dates->is_in_grid_file || !dates->is_text() ||
      dates->dimensions.empty() || dates->dimensions[0].length != n_records)
    return {};
  RecordTimes result;
  result.calendar = calendar;
  for (const std::string &text : dates->read_texts()) {
    const std::optional<Instant> date = parse_date(text, calendar);
    if (!date)
      return {};
    result.epoch = result.epoch.value_or(*date);
    result.seconds.push_back(date->seconds_since(*result.epoch));
  }
  return result.seconds.size() == n_records ? result : RecordTimes();
}

std::string units_of(const NetcdfVariable &time) {
  for (const char *attribute : {"units", "Units", "UNITS", "unit", "Unit"})
    if (std::string text = time.text(attribute); !text.empty())
      return text;
  return {};
}

/// As 20200131, or with the hour or the minute after it.
bool could_spell_dates(const std::vector<double> &numbers) {
  const TimeUnits dates("YYYYMMDD", Calendar::all_leap, "");
  return std::ranges::any_of(std::array{1.0, 1e2, 1e4}, [&](const double scale) {
    return std::ranges::all_of(numbers, [&](const double number) {
      const double day = number / scale;
      return day > 1800e4 && day < 2200e4 && !std::isnan(dates.seconds(day));
    });
  });
}

RecordTimes read_numbers(const NetcdfVariable &time, const std::string &text) {
  if (!time.numbers("month_lengths").empty())
    time.fail("has a calendar of its own, given by month_lengths; convert it to one of CF's");
  const std::optional<Calendar> calendar = calendar_of_name(time.text("calendar"));
  const TimeUnits units(text, calendar.value_or(Calendar::standard), time.title());
  if (units.epoch && !calendar)
    time.fail(fmt::format("has the unknown calendar '{}'", time.text("calendar")));
  RecordTimes result = {time.read_all(), units.epoch, units.calendar};
  if (is_unitless(text) && could_spell_dates(result.seconds))
    time.fail(fmt::format("has no units, and numbers such as {:.0f} that look like dates. Set Data "
                          "time units to YYYYMMDD or to what else they count",
                          result.seconds[0]));
  for (double &second : result.seconds) {
    second = units.seconds(second);
    if (!(std::abs(second) < 1e100))
      time.fail("has a missing value; the file may not have been written to its end");
    // Hours that are stored as fractions of a day come back as whole seconds.
    const double rounding = 2 * time.precision() * std::abs(second);
    if (units.seconds_per_unit != 1 && std::abs(second - std::round(second)) <= rounding)
      second = std::round(second);
    result.rounding = std::max(result.rounding, rounding);
  }
  return result;
}

/// A forecast holds at the time when it was started, plus its period.
void complete_forecast(const NetcdfFile &file, const NetcdfVariable &time, RecordTimes &times) {
  const std::string standard = time.text("standard_name");
  if (!is_among(standard, " forecast_reference_time forecast_period "))
    return;
  const char *const wanted =
      standard == "forecast_period" ? "forecast_reference_time" : "forecast_period";
  for (const NetcdfVariable &other : file.variables)
    if (other.text("standard_name") == wanted && other.dimensions.size() <= 1 &&
        (other.size() == 1 || other.dimensions == time.dimensions)) {
      const RecordTimes rest = read_numbers(other, units_of(other));
      if (times.epoch && rest.epoch)
        return;
      for (std::size_t i = 0; i < times.seconds.size(); ++i)
        times.seconds[i] += rest.seconds[rest.seconds.size() == 1 ? 0 : i];
      if (rest.epoch) {
        times.epoch = rest.epoch;
        times.calendar = rest.calendar;
      }
      return;
    }
}

} // namespace

RecordTimes read_times(const NetcdfFile &file, const NetcdfVariable &variable,
                       const NetcdfLayout &layout, const std::string &given_units,
                       const FieldContext &context) {
  const NetcdfVariable *const time = layout.time;
  const std::size_t n =
      layout.time_position ? variable.dimensions[*layout.time_position].length : 1;
  const std::string units = !given_units.empty() ? given_units
                            : time != nullptr    ? units_of(*time)
                                                 : "";
  // In single precision, days since 1858 are minutes off.
  if (time == nullptr || time->is_text() ||
      (given_units.empty() &&
       (units.find(" since") == units.npos || time->precision() > DBL_EPSILON))) {
    const Calendar calendar = calendar_of_name(time != nullptr ? time->text("calendar") : "")
                                  .value_or(Calendar::standard);
    for (const NetcdfVariable *dates : {time, file.find("Times"), file.find("xtime")})
      if (RecordTimes written = read_written_dates(dates, n, calendar); written.epoch)
        return written;
  }
  if (time == nullptr && layout.time_position)
    variable.fail(fmt::format("has no coordinate variable for its dimension '{}'",
                              variable.dimensions[*layout.time_position].name));
  if (time == nullptr)
    return {};

  RecordTimes result = read_numbers(*time, units);
  complete_forecast(file, *time, result);
  if (units.empty() && n > 1)
    warn_once(context, fmt::format("the variable '{}' has no units, and is taken to count seconds "
                                   "from t = 0. If it does not, set Data time units.",
                                   time->name));
  return result;
}

} // namespace adelm
