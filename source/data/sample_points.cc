#include <adelm/data/sample_points.h>

#include <adelm/data/table_coordinates.h>
#include <adelm/errors.h>
#include <adelm/input/memory_limit.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace adelm {
namespace {

constexpr std::size_t most_points = 100'000'000;

/// A point takes about half of this, with its search and its line of the results.
constexpr std::size_t bytes_per_point = 240;

/// Names such as north or well_x say a direction, and could also be those of components.
std::vector<std::size_t> columns_with_directions(const TableReader &table, const int dimension) {
  std::vector<std::size_t> columns;
  for (int d = 0; d < dimension; ++d) {
    for (std::size_t c = 0; c < table.names().size(); ++c)
      if (table.names()[c].direction == d && !table.names()[c].is_velocity_letter)
        columns.push_back(c);
    if (std::ssize(columns) != d + 1)
      return {};
  }
  return columns;
}

AxisColumns choose_columns(const TableReader &table, const int dimension) {
  const std::vector<ColumnName> &names = table.names();
  AxisColumns axes = named_axes(table, std::vector(names.size(), true));
  // In a section or a column, the vertical is the last axis.
  if (dimension < 3 && !axes[dimension - 1] && !axes[1])
    axes[dimension - 1] = axes[2];
  std::fill(axes.begin() + dimension, axes.end(), std::nullopt);
  const auto n_named = std::ranges::count_if(axes, &std::optional<std::size_t>::has_value);
  if (n_named == dimension)
    return axes;

  const std::string_view wanted = std::string_view("x,y,z").substr(0, 2 * dimension - 1);
  std::vector<std::size_t> columns = columns_with_directions(table, dimension);
  if (columns.empty()) {
    if (std::ranges::any_of(names, [](const ColumnName &name) {
          return (name.axis() && name.meaning < Meaning::depth) || name.is_of_time();
        }))
      table.fail(fmt::format("the header above lacks one of the columns {}", wanted));
    if (std::ssize(names) != dimension)
      table.fail(fmt::format("{} columns for points in {}D; name the columns {} in a header, and "
                             "separate them by ';' if numbers have decimal commas",
                             names.size(), dimension, wanted));
    for (std::size_t c = 0; c < names.size(); ++c)
      columns.push_back(c);
  }
  std::erase_if(columns, [&](const std::size_t c) { return std::ranges::count(axes, c) > 0; });
  fill_by_position(table, columns, dimension, axes);
  refuse_spherical(table, axes);
  return axes;
}

} // namespace

std::vector<Point> read_sample_points(const std::string &path, const int dimension,
                                      std::vector<std::string> &warnings) {
  TableReader table(path);
  if (table.names().empty())
    throw InputError(fmt::format("'{}' has no points: expected a header such as x,y and rows of "
                                 "numbers below it.",
                                 path));
  if (const std::string doubt = table.doubt(); !doubt.empty())
    warnings.push_back(doubt);
  const AxisColumns axes = choose_columns(table, dimension);
  if (const std::string guess = guessed_axes(table, axes); !guess.empty())
    warnings.push_back(
        fmt::format("'{}' is read with {}. Name its columns x, y and z to be sure.", path, guess));
  std::array<std::size_t, 3> columns = {};
  Point factors = {};
  for (int d = 0; d < dimension; ++d) {
    columns[d] = axes[d].value_or(0);
    factors[d] = coordinate_factor(table, columns[d], warnings);
    if (table.names()[columns[d]].meaning == Meaning::depth)
      warnings.push_back(fmt::format("the depths in '{}' are taken as {}, with the sign that they "
                                     "have.",
                                     path, "xyz"[d]));
  }

  const std::size_t limit = std::min(most_points, memory_limit() / bytes_per_point);
  std::vector<Point> points;
  while (table.next_row()) {
    if (points.size() == limit)
      table.fail(fmt::format("more points than the limit of {}", limit));
    Point &point = points.emplace_back();
    for (int d = 0; d < dimension; ++d) {
      const std::optional<double> number = table.number(columns[d]);
      if (!number)
        throw InputError(table.no_number(columns[d]));
      if (!std::isfinite(point[d] = factors[d] * *number))
        table.fail(fmt::format("{} is not finite", "xyz"[d]));
    }
  }
  return points;
}

} // namespace adelm
