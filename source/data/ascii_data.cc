#include <adelm/data/data_file.h>

#include <adelm/data/table_components.h>
#include <adelm/errors.h>
#include <adelm/input/cells.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace adelm {
namespace {

/// Closes the gaps between the values of a series linearly, and returns their number.
std::size_t bridge_gaps(const std::vector<double> &times, std::vector<double> &values) {
  std::size_t n_bridged = 0;
  std::optional<std::size_t> before;
  for (std::size_t after = 0; after < values.size(); ++after)
    if (!std::isnan(values[after])) {
      for (std::size_t i = before.value_or(after) + 1; before && i < after; ++i, ++n_bridged)
        values[i] = std::lerp(values[*before], values[after],
                              (times[i] - times[*before]) / (times[after] - times[*before]));
      before = after;
    }
  return n_bridged;
}

class AsciiData : public DataFile {
public:
  AsciiData(const std::string &path, const DataFiles &request, const FieldContext &context)
      : path(path) {
    TableReader table(path);
    if (const std::string doubt = table.doubt(); !doubt.empty())
      warn_once(context, doubt);
    TableContents contents(table, request, context);
    const std::vector<std::size_t> components = choose_components(table, contents, context);
    read_axes(table, contents, context);
    choose_level(contents, request.level, context.dimension);
    read_times(table, contents, request, context);
    for (const std::size_t column : components)
      variables.push_back(
          describe_component(table, column, contents.has_time_axis, request, context));
    orient(table, contents, components, context);
    arrange_values(table, contents, components, context);
    if (n_records > 1 && values[0].size() == n_records)
      close_gaps_in_time(context);
  }

  RecordTimes times() const override {
    if (!fault_of_times.empty())
      throw InputError(fault_of_times);
    return record_times;
  }

  DataBlock read(const int component, const GridIndex &first,
                 const GridIndex &count) const override {
    const std::size_t n_per_record = count[0] * count[1] * count[2];
    DataBlock block = {std::vector<double>(n_per_record * count[3]),
                       {1, count[0], count[0] * count[1], n_per_record}};
    auto to = block.values.begin();
    for (std::size_t r = first[3]; r < first[3] + count[3]; ++r)
      for (std::size_t k = level + first[2]; k < level + first[2] + count[2]; ++k)
        for (std::size_t j = first[1]; j < first[1] + count[1]; ++j) {
          const std::size_t line = (r * n_levels + k) * grid.axes[1].size() + j;
          to = std::copy_n(&values[component][line * grid.axes[0].size() + first[0]], count[0], to);
        }
    return block;
  }

private:
  [[noreturn]] void fail(const std::string &complaint) const {
    throw InputError(fmt::format("'{}' {}.", path, complaint));
  }

  void read_axes(const TableReader &table, const TableContents &contents,
                 const FieldContext &context) {
    const int dimension = context.dimension;
    const auto &[axes, nodes] = std::tie(contents.axes, contents.nodes);
    if (contents.has_time_axis && nodes[3].size() == contents.nodes_of_rows.size()) {
      if (axes[0] || axes[1])
        warn_once(context,
                  fmt::format("'{}' has one position, and is taken to hold everywhere.", path));
      return;
    }
    if (dimension == 1 && axes[1])
      fail(fmt::format("has the column {}, but the problem is 1D; name its coordinate x",
                       table.label(*axes[1])));

    std::vector<std::string> warnings;
    if (const std::string guess = guessed_axes(table, axes); !guess.empty())
      warnings.push_back(fmt::format("'{}' is read with {}. Name its columns x, y, z and time to "
                                     "be sure.",
                                     path, guess));
    for (int d = 0; d < 3; ++d) {
      grid.axes[d] = nodes[d];
      if (const std::optional<std::size_t> column = axes[d]; column && d < dimension) {
        if (nodes[d].size() == 1)
          fail(fmt::format("has only the one value {} under {}, and does not cover the domain; it "
                           "may be truncated. Without that column it holds for all {}",
                           nodes[d][0], table.label(*column), "xyz"[d]));
        const double factor = coordinate_factor(table, *column, warnings);
        for (double &node : grid.axes[d])
          node *= factor;
      } else if (d < dimension)
        warnings.push_back(fmt::format("'{}' has no column {}, and is taken not to depend on it.",
                                       path, "xyz"[d]));
    }
    const auto in_degrees = [&](const std::optional<std::size_t> column) {
      return column && is_in_degrees(table.names()[*column]);
    };
    grid.geographic = in_degrees(axes[0]) && in_degrees(axes[1]);
    if (dimension > 1 && (in_degrees(axes[0]) || in_degrees(axes[1])) && !(axes[0] && axes[1]))
      fail("has one axis in degrees; a longitude-latitude grid needs both");
    for (const std::string &warning : warnings)
      warn_once(context, warning);
  }

  void choose_level(const TableContents &contents, const int wanted, const int dimension) {
    n_levels = grid.axes[2].size();
    if (dimension == 3)
      return;
    if (wanted < 0 || std::size_t(wanted) >= n_levels)
      fail(fmt::format("has {} level(s), counted from 0, so Data level cannot be {}", n_levels,
                       wanted));
    level = wanted;
    if (const std::optional<std::size_t> z = contents.axes[2])
      if (const auto &heights = contents.columns.at(*z).numbers; heights.front() > heights.back())
        level = n_levels - 1 - wanted;
    grid.axes[2] = {0};
  }

  void read_times(const TableReader &table, const TableContents &contents, const DataFiles &request,
                  const FieldContext &context) {
    if (contents.has_time_axis && contents.nodes[3].size() > 1) {
      record_times = contents.times.times(contents.nodes[3], context);
      n_records = record_times.seconds.size();
      return;
    }
    const TableColumn &rows = contents.times.rows;
    const bool is_constant = rows.is_constant();
    if (!is_constant && rows.first_gap.empty() && !contents.times.is_doubtful())
      warn_once(context, fmt::format("'{}' has each point once, at a time of its own. These times "
                                     "are left out, and the values hold at all times.",
                                     path));
    // A lone record needs no time that can be read.
    try {
      for (const std::string &text : preamble_entries(table, "time"))
        if (const std::optional<double> number = parse_number(text)) {
          const TimeUnits units(request.time_units, Calendar::standard, "'" + path + "'");
          record_times = {{units.seconds(*number)}, units.epoch};
          if (!(std::abs(record_times.seconds[0]) < 1e100))
            fail("has no valid time in its TIME line");
          return;
        } else if (const std::optional<Instant> date = parse_date(text, Calendar::standard)) {
          record_times = {{0}, date};
          return;
        }
      if (contents.times.exists() && is_constant) {
        rows.require_coordinates();
        record_times = contents.times.times({rows.numbers[0]}, context);
      }
    } catch (const InputError &error) {
      fault_of_times = error.what();
    }
  }

  /// A domain below zero takes depths as negative heights. A velocity follows the axes.
  void orient(const TableReader &table, const TableContents &contents,
              const std::vector<std::size_t> &components, const FieldContext &context) {
    const int last = context.dimension - 1;
    const std::optional<std::size_t> column = contents.axes[last];
    std::vector<double> &nodes = grid.axes[last];
    const bool file_points_down = column && table.names()[*column].meaning == Meaning::depth &&
                                  nodes.front() + nodes.back() > 0;
    const bool turns =
        file_points_down && context.region.lower[last] + context.region.upper[last] < 0;
    if (turns)
      std::ranges::transform(nodes, nodes.begin(), std::negate());
    if (context.role != Role::velocity || std::ssize(components) != context.dimension)
      return;
    for (int d = 0; d <= last; ++d) {
      const int sense = table.names()[components[d]].sense;
      const bool along_depth = d == last && file_points_down;
      const bool counts_backward = sense < 0 || (sense == 0 && along_depth);
      if (counts_backward != (along_depth && !turns))
        variables[d].factor *= -1;
    }
  }

  void arrange_values(const TableReader &table, TableContents &contents,
                      const std::vector<std::size_t> &components, const FieldContext &context) {
    grid.n_components = static_cast<int>(components.size());
    std::erase_if(contents.columns, [&](const auto &entry) {
      return std::ranges::count(components, entry.first) == 0;
    });
    for (auto column = components.begin(); column != components.end(); ++column) {
      const double factor = variables[values.size()].factor;
      std::vector<double> &arranged = values.emplace_back(contents.nodes_of_rows.size());
      auto node = contents.nodes_of_rows.begin();
      for (const double number : contents.columns.at(*column).numbers)
        arranged[*node++] = number;
      if (std::find(column + 1, components.end(), *column) == components.end())
        contents.columns.erase(*column);
      treat_missing_marks(
          arranged, fmt::format("the column {} of '{}'", table.label(*column), path), context);
      for (double &value : arranged)
        if (std::abs(value *= factor) > 1e300)
          fail(fmt::format("has values under {} that are infinite once converted",
                           table.label(*column)));
    }
  }

  /// A gauge has no neighbours in space. Its records count from where all components have begun.
  void close_gaps_in_time(const FieldContext &context) {
    std::vector<double> &seconds = record_times.seconds;
    std::size_t n_bridged = 0, first = 0, end = n_records;
    for (std::vector<double> &series : values) {
      n_bridged += bridge_gaps(seconds, series);
      while (first < end && std::isnan(series[first]))
        ++first;
      while (first < end && std::isnan(series[end - 1]))
        --end;
    }
    if (end - first < 2)
      fail("has values at fewer than two of its times; the others are missing");
    if (n_bridged > 0)
      warn_once(context, fmt::format("'{}' lacks {} value(s), which are interpolated in time.",
                                     path, n_bridged));
    n_records = end - first;
    seconds = {seconds.begin() + first, seconds.begin() + end};
    for (std::vector<double> &series : values)
      series = {series.begin() + first, series.begin() + end};
  }

  std::string path;
  RecordTimes record_times;
  std::string fault_of_times;
  /// By component, with x running fastest and the time slowest.
  std::vector<std::vector<double>> values;
  std::size_t n_levels = 1;
  std::size_t level = 0;
};

} // namespace

std::unique_ptr<DataFile> open_ascii_data(const std::string &path, const DataFiles &request,
                                          const FieldContext &context) {
  return std::make_unique<AsciiData>(path, request, context);
}

} // namespace adelm
