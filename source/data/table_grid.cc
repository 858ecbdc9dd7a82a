#include <adelm/data/table_grid.h>

#include <adelm/errors.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cassert>

namespace adelm {
namespace {

/// Ascending values that lie within the given share of their extent count as one.
void merge_near(std::vector<double> &values, const double share) {
  const double slack = share * (values.back() - values.front());
  values.erase(
      std::unique(values.begin(), values.end(), [&](double a, double b) { return b - a <= slack; }),
      values.end());
}

/// Ascending. Sorting whenever the list has doubled keeps it about as short as the result.
std::vector<double> distinct_values(const std::deque<double> &numbers) {
  std::vector<double> values;
  std::size_t n_sorted = 0;
  const auto sort = [&] {
    std::sort(values.begin() + n_sorted, values.end());
    std::inplace_merge(values.begin(), values.begin() + n_sorted, values.end());
    values.erase(std::unique(values.begin(), values.end()), values.end());
    n_sorted = values.size();
  };
  for (const double number : numbers) {
    if (values.empty() || number != values.back())
      values.push_back(number);
    if (values.size() > 2 * n_sorted + 1024)
      sort();
  }
  sort();
  return values;
}

} // namespace

double TableGrid::n_nodes() const {
  double n = 1;
  for (const std::vector<double> &axis : axes)
    n *= static_cast<double>(axis.size());
  return n;
}

bool TableGrid::fit(const Columns &columns) {
  for (int d = 0; d < 4; ++d) {
    assert(columns[d] == nullptr || columns[d]->first_gap.empty());
    axes[d] = columns[d] != nullptr ? distinct_values(columns[d]->numbers) : std::vector{0.0};
  }
  // One grid line may be rounded differently from row to row.
  for (const double share : {1e-12, 1e-5})
    if (n_nodes() > static_cast<double>(n_rows))
      for (int d = 0; d < 3; ++d)
        merge_near(axes[d], share);
  return n_nodes() == static_cast<double>(n_rows);
}

std::vector<std::size_t> TableGrid::nodes_of_rows(const Columns &columns,
                                                  const std::string &subject) const {
  if (n_nodes() > static_cast<double>(n_rows)) {
    std::vector<std::size_t> counts;
    for (int d = 0; d < 3; ++d)
      if (columns[d] != nullptr)
        counts.push_back(axes[d].size());
    throw InputError(fmt::format(
        "{} is truncated, or its points are scattered or curvilinear: a grid through them has {} "
        "nodes{}, but there are {} rows.",
        subject, fmt::join(counts, " x "),
        columns[3] != nullptr ? fmt::format(" at each of {} times", axes[3].size()) : "", n_rows));
  }
  std::vector<std::size_t> nodes(n_rows);
  std::vector<bool> seen(n_rows);
  for (std::size_t row = 0; row < n_rows; ++row) {
    for (int d = 4; d-- > 0;)
      if (columns[d] != nullptr)
        nodes[row] =
            nodes[row] * axes[d].size() - 1 +
            (std::ranges::upper_bound(axes[d], columns[d]->numbers[row]) - axes[d].begin());
    if (seen[nodes[row]]) {
      std::vector<double> point;
      for (int d = 0; d < 3; ++d)
        if (columns[d] != nullptr)
          point.push_back(columns[d]->numbers[row]);
      throw InputError(
          point.empty()
              ? fmt::format("{} has the time of its row {} more than once.", subject, row + 1)
              : fmt::format("{} has the point ({}) more than once{}.", subject,
                            fmt::join(point, ", "),
                            columns[3] != nullptr ? " at one time"
                                                  : "; a column of times must be named 'time'"));
    }
    seen[nodes[row]] = true;
  }
  return nodes;
}

} // namespace adelm
