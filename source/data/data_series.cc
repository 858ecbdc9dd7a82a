#include <adelm/data/data_series.h>

#include <adelm/data/nearest_valid.h>
#include <adelm/data/netcdf_header.h>
#include <adelm/errors.h>
#include <adelm/input/text_file.h>

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <glob.h>

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <filesystem>
#include <numbers>
#include <numeric>

namespace adelm {
namespace {

/// Paths leave the domain a little before they are stopped.
constexpr std::size_t n_margin_nodes = 2;
constexpr std::size_t record_limit = std::size_t(1) << 31;

std::vector<std::string> expand_patterns(const std::vector<std::string> &patterns) {
  std::vector<std::string> paths;
  for (const std::string &pattern : patterns) {
    std::error_code ignored;
    if (pattern.find("://") != pattern.npos && !std::filesystem::exists(pattern, ignored))
      throw InputError(fmt::format("'{}' is a URL; download the file first.", pattern));
    if (pattern.find('*') == pattern.npos || std::filesystem::exists(pattern, ignored)) {
      paths.push_back(pattern);
      continue;
    }
    std::string escaped;
    for (const char c : pattern)
      escaped.append(c == '[' || c == '?' || c == '\\' ? "\\" : "") += c;
    glob_t found = {};
    const std::unique_ptr<glob_t, void (*)(glob_t *)> owner(&found, globfree);
    if (glob(escaped.c_str(), 0, nullptr, &found) != 0)
      throw InputError(fmt::format("No file matches '{}'.", pattern));
    paths.insert(paths.end(), found.gl_pathv, found.gl_pathv + found.gl_pathc);
  }
  if (paths.empty())
    throw InputError("No data file is named.");
  return paths;
}

double single_precision_rounding(const std::vector<double> &nodes) {
  return FLT_EPSILON * std::max(std::abs(nodes.front()), std::abs(nodes.back()));
}

bool is_same_grid(const DataGrid &a, const DataGrid &b) {
  for (int d = 0; d < 3; ++d) {
    const double slack = single_precision_rounding(a.axes[d]);
    if (!std::ranges::equal(a.axes[d], b.axes[d],
                            [&](double x, double y) { return std::abs(x - y) <= slack; }))
      return false;
  }
  return a.geographic == b.geographic && a.n_components == b.n_components;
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
  for (RecordTimes &times : files)
    for (double &second : times.seconds)
      second += times.epoch.value_or(origin).seconds_since(*reference);
}

} // namespace

DataSeries::DataSeries(DataFiles files, FieldContext &shared_context)
    : request(std::move(files)), context(shared_context) {
  request.paths = expand_patterns(request.paths);
  open(0);
  choose_window();
  if (request.paths.size() > 1 || file->n_records > 1)
    choose_records(survey_files());
  else {
    records = {{0, 0}};
    record_times = {0};
    try {
      if (context.role == Role::velocity && context.reference_date.empty())
        survey_files();
    } catch (const InputError &) {
      // A lone record holds at all times, so it needs no date that can be read.
    }
  }
  shared_context.reference_date = context.reference_date;
}

void DataSeries::open(const std::size_t index) {
  if (file && open_index == index)
    return;
  close();
  const std::string &path = request.paths[index];
  require_readable_file(path);
  auto opened = (is_netcdf(path) ? open_netcdf_data : open_ascii_data)(path, request, context);
  if (grid.n_components == 0)
    grid = opened->grid;
  else if (!is_same_grid(grid, opened->grid))
    throw InputError(fmt::format("'{}' has another grid than '{}'.", path, request.paths[0]));
  file = std::move(opened);
  open_index = index;
}

void DataSeries::choose_window() {
  const std::string &path = request.paths[0];
  if (std::ranges::count(context.n_components, grid.n_components) == 0)
    throw InputError(fmt::format("'{}' gives {} component(s), but {} are needed; choose them with "
                                 "Data variables.",
                                 path, grid.n_components, fmt::join(context.n_components, " or ")));
  for (int d = 0; d < 3; ++d) {
    const Interval span = {context.region.lower[d], context.region.upper[d]};
    const std::string name = fmt::format("The {} axis of '{}'", "xyz"[d], path);
    whole[d] = grid.geographic && d == 0 ? longitude_axis(grid.axes[d], span, name)
                                         : ascending_axis(grid.axes[d], name);
    if (d < context.dimension && !whole[d].covers(span, single_precision_rounding(grid.axes[d])))
      throw InputError(fmt::format("{} runs from {:.9g} to {:.9g}{}, and does not cover the "
                                   "domain's {:.9g} to {:.9g}.",
                                   name, grid.axes[d].front(), grid.axes[d].back(),
                                   grid.geographic && d < 2 ? " degrees" : "", span.lower,
                                   span.upper));
    window[d] = whole[d].around(span, n_margin_nodes);
  }
  if (n_values_per_record() > record_limit)
    throw InputError(fmt::format("One record of '{}' would take {} GB of memory; the limit is 16.",
                                 path, n_values_per_record() >> 27));
}

std::size_t DataSeries::n_values_per_record() const {
  double n = grid.n_components;
  for (const DataAxis &axis : window)
    n *= static_cast<double>(axis.nodes.size());
  return static_cast<std::size_t>(std::min(n, 1e18));
}

std::vector<RecordTimes> DataSeries::survey_files() {
  std::vector<RecordTimes> files;
  const auto day_count = [](const RecordTimes &times) {
    return std::pair(times.epoch.has_value(), std::max(times.calendar, Calendar::julian));
  };
  for (const std::string &path : request.paths) {
    open(files.size());
    files.push_back(file->times());
    if (files.back().seconds.empty())
      throw InputError(fmt::format("'{}' is part of a series, but gives no time. NetCDF needs a "
                                   "time coordinate, and ascii data a line such as '# TIME: 0.5'.",
                                   path));
    if (day_count(files.back()) != day_count(files[0]))
      throw InputError(fmt::format("'{}' has another calendar than '{}'.", path, request.paths[0]));
  }
  if (files[0].epoch)
    count_from(context.reference_date, files);
  return files;
}

void DataSeries::choose_records(const std::vector<RecordTimes> &files) {
  std::vector<DataAxis> axes;
  double rounding = 0;
  for (const RecordTimes &times : files) {
    const std::string name = fmt::format("The time axis of '{}'", request.paths[axes.size()]);
    axes.push_back(ascending_axis(times.seconds, name));
    rounding = std::max(rounding, times.rounding);
  }
  std::vector<std::size_t> order(files.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](const std::size_t f) { return axes[f].nodes[0]; });

  DataAxis all;
  std::vector<Record> places;
  for (const std::size_t f : order) {
    const auto &[nodes, indices] = axes[f];
    const double gap = all.nodes.empty() ? HUGE_VAL : nodes[0] - all.nodes.back();
    // Models often write the last record of one file again as the first of the next.
    const bool repeats =
        nodes.size() > 1 && std::abs(gap) <= std::min(rounding, (nodes[1] - nodes[0]) / 4);
    if (gap <= 1e-100 && !repeats)
      throw InputError(fmt::format("The times of '{}' and '{}' overlap. Each file of a series "
                                   "holds all components, for a span of its own.",
                                   request.paths[places.back().file], request.paths[f]));
    for (std::size_t i = repeats; i < nodes.size(); ++i) {
      all.nodes.push_back(nodes[i]);
      all.indices.push_back(places.size());
      places.push_back({f, indices[i]});
    }
  }

  const Interval span = context.region.time;
  if (!all.covers(span, rounding))
    throw InputError(fmt::format(
        "The records of '{}'{} run from t = {:.9g} to {:.9g}{}, and do not cover {:.9g} to {:.9g}.",
        request.paths[0], files.size() > 1 ? " and the rest of its series" : "", all.nodes.front(),
        all.nodes.back(), files[0].epoch ? " seconds after " + context.reference_date : "",
        span.lower, span.upper));
  const DataAxis used = all.around(span, 0);
  record_times = used.nodes;
  for (const std::size_t i : used.indices)
    records.push_back(places[i]);
}

/// One component of neighbouring records of the open file, with x running fastest.
std::vector<std::vector<double>> DataSeries::gather(const int component, const Window &part,
                                                    const std::vector<std::size_t> &indices) const {
  const std::vector<std::size_t> &x = part[0].indices, &y = part[1].indices, &z = part[2].indices;
  std::vector<std::vector<double>> result(indices.size());
  for (std::vector<double> &values : result)
    values.resize(x.size() * y.size() * z.size());
  GridIndex first = {0, std::ranges::min(y), std::ranges::min(z), std::ranges::min(indices)};

  // Longitudes that wrap come in several runs.
  for (std::size_t begin = 0, end = 1; begin < x.size(); begin = end++) {
    while (end < x.size() && (x[end] == x[end - 1] + 1 || x[end] + 1 == x[end - 1]) &&
           (end < begin + 2 || x[end] != x[end - 2]))
      ++end;
    first[0] = std::min(x[begin], x[end - 1]);
    const auto [block, strides] =
        file->read(component, first, {end - begin, y.size(), z.size(), indices.size()});
    for (std::size_t r = 0; r < indices.size(); ++r)
      for (std::size_t k = 0; k < z.size(); ++k)
        for (std::size_t j = 0; j < y.size(); ++j) {
          const double *from =
              &block[(indices[r] - first[3]) * strides[3] + (z[k] - first[2]) * strides[2] +
                     (y[j] - first[1]) * strides[1]];
          double *to = &result[r][(k * y.size() + j) * x.size()];
          for (std::size_t i = begin; i < end; ++i)
            to[i] = from[(x[i] - first[0]) * strides[0]];
        }
  }
  return result;
}

void DataSeries::fill_missing(const int component, const std::size_t index,
                              std::vector<double> &values) const {
  if (context.role == Role::velocity) {
    std::ranges::replace_if(
        values, [](const double value) { return std::isnan(value); }, 0.0);
    return;
  }
  Point metric = {1, 1, 1};
  if (grid.geographic) {
    const double latitude = (context.region.lower[1] + context.region.upper[1]) / 2;
    metric[1] = 111e3;
    metric[0] = metric[1] * std::max(1e-3, std::cos(latitude * std::numbers::pi / 180));
  }
  const auto fill = [&](const Window &part, std::vector<double> &part_values) {
    std::array<std::vector<double>, 3> lengths;
    for (int d = 0; d < 3; ++d)
      for (const double node : part[d].nodes)
        lengths[d].push_back(metric[d] * node);
    return fill_with_nearest_valid(lengths, part_values);
  };
  const double reach = fill(window, values);
  if (reach == 0)
    return;

  // A nearer value may lie outside the window, but no further from it than the reach.
  Window wider;
  GridIndex offset = {};
  for (int d = 0; d < 3; ++d) {
    wider[d] = whole[d].around(
        {nodes(d).front() - reach / metric[d], nodes(d).back() + reach / metric[d]}, 0);
    offset[d] = std::ranges::lower_bound(wider[d].nodes, nodes(d)[0]) - wider[d].nodes.begin();
  }
  if (std::isfinite(reach) &&
      std::ranges::equal(wider, window, {}, &DataAxis::nodes, &DataAxis::nodes))
    return;
  std::vector<double> filled = std::move(gather(component, wider, {index})[0]);
  if (std::isinf(fill(wider, filled)))
    throw InputError(fmt::format("All values of record {} of '{}' are missing.", index + 1,
                                 request.paths[open_index]));
  const std::size_t n_x = wider[0].nodes.size(), n_y = wider[1].nodes.size();
  auto to = values.begin();
  for (std::size_t k = offset[2]; k < offset[2] + nodes(2).size(); ++k)
    for (std::size_t j = offset[1]; j < offset[1] + nodes(1).size(); ++j)
      to = std::copy_n(&filled[(k * n_y + j) * n_x + offset[0]], nodes(0).size(), to);
}

std::vector<std::vector<double>> DataSeries::read(const std::size_t first, const std::size_t most) {
  open(records[first].file);
  std::vector<std::size_t> indices;
  for (std::size_t r = first; r < std::min(first + most, records.size()); ++r)
    if (records[r].file == open_index)
      indices.push_back(records[r].index);
  if (std::ranges::max(indices) >= file->n_records)
    throw InputError(fmt::format("'{}' has changed during the run.", request.paths[open_index]));

  std::vector<std::vector<double>> result(indices.size());
  for (int c = 0; c < grid.n_components; ++c) {
    std::vector<std::vector<double>> parts = gather(c, window, indices);
    for (std::size_t r = 0; r < indices.size(); ++r) {
      fill_missing(c, indices[r], parts[r]);
      result[r].resize(n_values_per_record());
      for (std::size_t i = 0; i < parts[r].size(); ++i)
        result[r][i * grid.n_components + c] = parts[r][i];
    }
  }
  return result;
}

} // namespace adelm
