#include <adelm/data/data_series.h>

#include <adelm/errors.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace adelm {
namespace {

/// Each of them ends a step, so no run would get through more.
constexpr double repeated_record_limit = 1e7;

bool is_same_grid(const DataGrid &a, const DataGrid &b) {
  return std::ranges::equal(a.axes, b.axes, are_alike) && are_alike(a.probes, b.probes) &&
         a.geographic == b.geographic && a.n_components == b.n_components;
}

/// Makes all seconds count from the reference date. If that is empty, it is set to the first
/// record.
void count_from(std::string &reference_date, std::vector<RecordTimes> &files) {
  const Calendar calendar = files[0].calendar;
  const Instant origin = files[0].epoch.value_or(Instant());
  if (reference_date.empty()) {
    double earliest = HUGE_VAL;
    for (const RecordTimes &times : files)
      earliest = std::min(earliest, times.epoch.value_or(origin).seconds_since(origin) +
                                        std::ranges::min(times.seconds));
    reference_date = format_date({origin.day, origin.second + earliest}, calendar);
  }
  const std::optional<Instant> reference = parse_date(reference_date, calendar);
  if (!reference)
    throw InputError(fmt::format("The Reference date '{}' is no date of the data's calendar; write "
                                 "it as in 2024-01-31T12:00:00.",
                                 reference_date));
  for (RecordTimes &times : files) {
    for (double &second : times.seconds)
      second += times.epoch.value_or(origin).seconds_since(*reference);
    times.epoch = reference;
  }
}

const char *name_of(const Calendar calendar) {
  constexpr std::array names = {"standard", "proleptic_gregorian", "julian", "noleap", "all_leap",
                                "360_day"};
  return names[static_cast<int>(calendar)];
}

std::string describe_time(const RecordTimes &times, const double second) {
  if (!times.epoch)
    return fmt::format("t = {:.9g}", second);
  return fmt::format("{} (t = {:.9g})",
                     format_date({times.epoch->day, times.epoch->second + second}, times.calendar),
                     second);
}

} // namespace

DataSeries::DataSeries(DataSource its_source, FieldContext &shared_context)
    : source(std::move(its_source)), context(shared_context) {
  const double period = source.request.period;
  if (!(period >= 0) || std::isinf(period))
    throw InputError(fmt::format("Data period must be positive and finite, not {}.", period));
  open(0);
  if (source.request.paths.size() > 1 || file->n_records > 1)
    choose_records(survey_files());
  else {
    places = {{0, 0}};
    span_of_files = "one record, which holds at all times";
    try {
      const RecordTimes times = file->times();
      if (times.epoch && !times.seconds.empty())
        span_of_files =
            fmt::format("one record, of {}, which holds at all times",
                        format_date({times.epoch->day, times.epoch->second + times.seconds[0]},
                                    times.calendar));
      if (context.role == Role::velocity && context.reference_date.empty())
        survey_files();
    } catch (const InputError &) {
      // A lone record needs no date that can be read.
    }
  }
  shared_context.reference_date = context.reference_date;
  shared_context.calendar = context.calendar;
  // What there is to say of the files has been said.
  context.log = std::make_shared<ReadingLog>();
}

void DataSeries::open(const std::size_t index) {
  if (file && open_index == index)
    return;
  close();
  auto opened = source.open(path(index), context);
  if (grid.n_components == 0) {
    grid = opened->grid;
    variables = opened->variables;
  } else if (!is_same_grid(grid, opened->grid))
    throw InputError(fmt::format("'{}' has another grid than '{}'. A grid that moves or changes "
                                 "cannot be read; regrid the data to a fixed one.",
                                 path(index), path(0)));
  file = std::move(opened);
  open_index = index;
}

std::vector<RecordTimes> DataSeries::survey_files() {
  std::vector<RecordTimes> files;
  const auto day_count = [](const RecordTimes &times) {
    return std::pair(times.epoch.has_value(), std::max(times.calendar, Calendar::julian));
  };
  for (const std::string &name : source.request.paths) {
    open(files.size());
    files.push_back(file->times());
    if (files.back().seconds.empty())
      throw InputError(fmt::format("'{}' is part of a series, but gives no time. NetCDF needs a "
                                   "time coordinate, and a table a column 'time' or a line such as "
                                   "'# TIME: 0.5'. If each file holds a component of its own, "
                                   "list these in Data variables.",
                                   name));
    if (day_count(files.back()) != day_count(files[0]))
      throw InputError(fmt::format("'{}' has another calendar than '{}'.", name, path(0)));
  }
  if (files[0].epoch) {
    count_from(context.reference_date, files);
    if (context.calendar.empty())
      context.calendar = name_of(files[0].calendar);
  }
  return files;
}

/// Fills `places` with all records. The indices of the result count in it.
DataAxis DataSeries::join_times(const std::vector<RecordTimes> &files, const double rounding) {
  std::vector<DataAxis> axes;
  axes.reserve(files.size());
  for (const RecordTimes &times : files)
    axes.push_back(
        ascending_axis(times.seconds, fmt::format("The time axis of '{}'", path(axes.size()))));
  std::vector<std::size_t> order(files.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](const std::size_t f) { return axes[f].nodes[0]; });

  DataAxis all;
  for (const std::size_t f : order) {
    const auto &[nodes, indices] = axes[f];
    const double gap = all.nodes.empty() ? HUGE_VAL : nodes[0] - all.nodes.back();
    // Models often write the last record of one file again as the first of the next.
    const bool repeats =
        nodes.size() > 1 && std::abs(gap) <= std::min(rounding, (nodes[1] - nodes[0]) / 4);
    if (gap <= 1e-100 && !repeats)
      throw InputError(fmt::format("The times of '{}' and '{}' overlap. If each holds a component "
                                   "of its own, list these in Data variables.",
                                   path(places.back().file), path(f)));
    for (std::size_t i = repeats; i < nodes.size(); ++i) {
      all.nodes.push_back(nodes[i]);
      all.indices.push_back(places.size());
      places.push_back({f, indices[i]});
    }
  }
  return all;
}

void DataSeries::choose_records(const std::vector<RecordTimes> &files) {
  const double rounding = std::ranges::max(files, {}, &RecordTimes::rounding).rounding;
  const DataAxis all = join_times(files, rounding);
  span_of_files =
      fmt::format("{} records from {} to {}", all.nodes.size(),
                  describe_time(files[0], all.nodes[0]), describe_time(files[0], all.nodes.back()));
  const Interval span = std::isnan(context.region.time.lower)
                            ? Interval{all.nodes[0], all.nodes.back()}
                            : context.region.time;
  if (source.request.period > 0) {
    repeat_records(all, span, rounding);
    return;
  }
  if (!all.covers(span, rounding))
    throw InputError(fmt::format(
        "The records of '{}'{} run from t = {:.9g} to {:.9g}{}, and do not cover {:.9g} to {:.9g}. "
        "{}",
        path(0), files.size() > 1 ? " and the rest of its series" : "", all.nodes.front(),
        all.nodes.back(), files[0].epoch ? " seconds after " + context.reference_date : "",
        span.lower, span.upper,
        files[0].epoch
            ? "If they repeat, set Data period."
            : "If they count otherwise, set Data time units; if they repeat, Data period."));
  const DataAxis used = all.around(span, 0);
  places = {places.begin() + used.indices.front(), places.begin() + used.indices.back() + 1};
  timeline.times = used.nodes;
  timeline.records.resize(places.size());
  std::iota(timeline.records.begin(), timeline.records.end(), 0);
}

void DataSeries::repeat_records(DataAxis all, const Interval span, const double rounding) {
  const double period = source.request.period, origin = all.nodes[0];
  const double last_interval = all.nodes.back() - all.nodes[all.nodes.size() - 2];
  const double closing_gap = origin + period - all.nodes.back();
  // A period is often written with few digits.
  const double slack = std::min(last_interval / 4, std::max(rounding, 1e-6 * period));
  if (closing_gap < -slack)
    throw InputError(fmt::format("The records of '{}' span {:.9g} s, which is more than the Data "
                                 "period of {:.9g} s.",
                                 path(0), all.nodes.back() - origin, period));
  span_of_files += fmt::format(", repeated every {:.9g} s", period);
  if (closing_gap <= slack) {
    all.nodes.pop_back();
    places.pop_back();
    span_of_files += " with the first in place of the last";
  }

  const double first_turn = std::floor((span.lower - origin) / period) - 1;
  const double n_turns = std::floor((span.upper - origin) / period) + 2 - first_turn;
  if (!((n_turns - 3) * static_cast<double>(places.size()) <= repeated_record_limit))
    throw InputError(fmt::format("The Data period would repeat the records of '{}' {:.3g} times; "
                                 "the limit is {:.0f} records in all.",
                                 path(0), n_turns, repeated_record_limit));
  DataAxis repeated;
  for (int turn = 0; turn < n_turns; ++turn)
    for (std::size_t r = 0; r < places.size(); ++r) {
      repeated.nodes.push_back(all.nodes[r] + (first_turn + turn) * period);
      repeated.indices.push_back(r);
    }
  // Far from the records, rounding may have merged times.
  ascending_axis(repeated.nodes, fmt::format("The repeated time axis of '{}'", path(0)));
  const DataAxis used = repeated.around(span, 0);
  timeline = {used.nodes, {used.indices.begin(), used.indices.end()}};
}

std::size_t DataSeries::n_together(const std::size_t first, const std::size_t most) const {
  std::size_t n = 1;
  while (n < most && first + n < places.size() && places[first + n].file == places[first].file)
    ++n;
  return n;
}

std::string DataSeries::describe_record(const std::size_t record) const {
  return fmt::format("record {} of '{}'", places[record].index + 1, path(places[record].file));
}

std::vector<std::vector<double>> DataSeries::gather(const int component, const Window &window,
                                                    const std::size_t first_record,
                                                    const std::size_t n) {
  open(places[first_record].file);
  const auto [earliest, latest] =
      std::minmax(places[first_record].index, places[first_record + n - 1].index);
  if (latest >= file->n_records)
    throw InputError(fmt::format("'{}' has changed during the run.", path(open_index)));

  const auto &x = window[0].indices, &y = window[1].indices, &z = window[2].indices;
  std::vector<std::vector<double>> result(n);
  for (std::vector<double> &values : result)
    values.resize(x.size() * y.size() * z.size());
  GridIndex first = {0, std::ranges::min(y), std::ranges::min(z), earliest};

  // Longitudes that wrap come in several runs.
  for (std::size_t begin = 0, end = 1; begin < x.size(); begin = end++) {
    while (end < x.size() && (x[end] == x[end - 1] + 1 || x[end] + 1 == x[end - 1]) &&
           (end < begin + 2 || x[end] != x[end - 2]))
      ++end;
    first[0] = std::min(x[begin], x[end - 1]);
    const auto [block, strides] =
        file->read(component, first, {end - begin, y.size(), z.size(), n});
    for (std::size_t r = 0; r < n; ++r)
      for (std::size_t k = 0; k < z.size(); ++k)
        for (std::size_t j = 0; j < y.size(); ++j) {
          const double *from =
              &block[(places[first_record + r].index - first[3]) * strides[3] +
                     (z[k] - first[2]) * strides[2] + (y[j] - first[1]) * strides[1]];
          double *to = &result[r][(k * y.size() + j) * x.size()];
          for (std::size_t i = begin; i < end; ++i)
            to[i] = from[(x[i] - first[0]) * strides[0]];
        }
  }
  return result;
}

} // namespace adelm
