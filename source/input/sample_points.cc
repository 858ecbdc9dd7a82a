#include <adelm/input/sample_points.h>

#include <adelm/errors.h>
#include <adelm/input/table_reader.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace adelm {
namespace {

constexpr std::size_t point_limit = 100'000'000;

std::vector<std::size_t> choose_columns(const TableReader &table, const int dimension) {
  std::vector<std::size_t> columns = table.coordinate_columns(dimension);
  if (!columns.empty())
    return columns;
  const std::string_view wanted = std::string_view("x,y,z").substr(0, 2 * dimension - 1);
  if (std::ranges::any_of(table.keys(),
                          [](const auto &key) { return coordinate_of_column(key).has_value(); }))
    table.fail(fmt::format("the header above lacks one of the columns {}", wanted));
  if (table.n_columns() != std::size_t(dimension))
    table.fail(fmt::format("{} columns for points in {}D; name the columns {} in a header, and "
                           "separate them by ';' if numbers have decimal commas",
                           table.n_columns(), dimension, wanted));
  columns.resize(dimension);
  std::iota(columns.begin(), columns.end(), 0);
  return columns;
}

} // namespace

std::vector<Point> read_sample_points(const std::string &path, const int dimension) {
  TableReader table(path);
  if (table.n_columns() == 0)
    throw InputError(fmt::format("'{}' has no points: expected a header such as x,y and rows of "
                                 "numbers below it.",
                                 path));
  const std::vector<std::size_t> columns = choose_columns(table, dimension);
  std::vector<Point> points;
  while (table.next_row()) {
    if (points.size() == point_limit)
      table.fail(fmt::format("more than {} points", point_limit));
    Point &point = points.emplace_back();
    for (int d = 0; d < dimension; ++d)
      if (!std::isfinite(point[d] = table.number(columns[d])))
        table.fail(fmt::format("{} is not finite", "xyz"[d]));
  }
  return points;
}

} // namespace adelm
