#include <adelm/data/data_axis.h>

#include <adelm/errors.h>

#include <fmt/format.h>

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <numeric>

namespace adelm {
namespace {

/// The index of the node after the widest cell.
std::size_t widest_cell(const std::vector<double> &nodes) {
  std::size_t widest = 1;
  for (std::size_t i = 2; i < nodes.size(); ++i)
    if (nodes[i] - nodes[i - 1] > nodes[widest] - nodes[widest - 1])
      widest = i;
  return widest;
}

/// A region across the seam, cut from a global file, is often stored as 0…10, 350…359.
void close_gap(DataAxis &axis) {
  std::vector<double> &nodes = axis.nodes;
  const std::size_t after = widest_cell(nodes);
  const double gap = nodes[after] - nodes[after - 1], seam = nodes[0] + 360 - nodes.back();
  const double mean = (nodes.back() - nodes[0] - gap) / (static_cast<double>(nodes.size()) - 2);
  if (nodes.size() < 4 || seam < 0 || seam > 2 * mean || gap < 10 * mean)
    return;
  if (seam < 1e-3 * mean && after + 1 < nodes.size()) {
    nodes.pop_back();
    axis.indices.pop_back();
  }
  std::for_each(nodes.begin() + after, nodes.end(), [](double &node) { node -= 360; });
  std::rotate(nodes.begin(), nodes.begin() + after, nodes.end());
  std::rotate(axis.indices.begin(), axis.indices.begin() + after, axis.indices.end());
}

} // namespace

DataAxis DataAxis::around(const Interval span, const std::size_t margin) const {
  const std::size_t n_to_lower = std::ranges::upper_bound(nodes, span.lower) - nodes.begin();
  const std::size_t n_below_upper = std::ranges::lower_bound(nodes, span.upper) - nodes.begin();
  const std::size_t first = n_to_lower - std::min(n_to_lower, margin + 1);
  const std::size_t end = std::min(nodes.size(), n_below_upper + margin + 1);
  return {{nodes.begin() + first, nodes.begin() + end},
          {indices.begin() + first, indices.begin() + end}};
}

bool DataAxis::covers(const Interval span, const double rounding) const {
  const double magnitude = std::max(std::abs(nodes[0]), std::abs(nodes.back()));
  const auto slack = [&](const double cell) {
    return std::min(cell / 2, std::max(rounding, std::min(5e-6 * magnitude, cell / 100)));
  };
  const std::size_t n = nodes.size();
  return n > 1 && span.lower >= nodes[0] - slack(nodes[1] - nodes[0]) &&
         span.upper <= nodes[n - 1] + slack(nodes[n - 1] - nodes[n - 2]);
}

DataAxis ascending_axis(const std::vector<double> &coordinates, const std::string &name) {
  DataAxis axis = {coordinates, std::vector<std::size_t>(coordinates.size())};
  std::iota(axis.indices.begin(), axis.indices.end(), 0);
  if (coordinates.front() > coordinates.back()) {
    std::ranges::reverse(axis.nodes);
    std::ranges::reverse(axis.indices);
  }
  for (std::size_t i = 0; i < coordinates.size(); ++i) {
    if (!(std::abs(axis.nodes[i]) < 1e100))
      throw InputError(fmt::format("{} has a missing or infinite value.", name));
    if (i > 0 && !(axis.nodes[i] - axis.nodes[i - 1] > 1e-100))
      throw InputError(fmt::format("{} neither ascends nor descends: {} is next to {}.", name,
                                   axis.nodes[i - 1], axis.nodes[i]));
  }
  return axis;
}

DataAxis longitude_axis(std::vector<double> longitudes, const Interval span,
                        const std::string &name) {
  if (!std::ranges::is_sorted(longitudes) && !std::ranges::is_sorted(longitudes, std::greater()))
    for (std::size_t i = 1; i < longitudes.size(); ++i)
      longitudes[i] -= 360 * std::round((longitudes[i] - longitudes[i - 1]) / 360);
  DataAxis turn = ascending_axis(longitudes, name);
  if (turn.nodes.size() < 2)
    return turn;
  close_gap(turn);

  const double west = turn.nodes[0], east = turn.nodes.back();
  const double shift = 360 * std::round((span.lower + span.upper - west - east) / 720);
  const std::size_t widest = widest_cell(turn.nodes);
  const double cell = turn.nodes[widest] - turn.nodes[widest - 1];
  const int n_copies = west + 360 - east < 1.01 * cell ? 1 : 0;
  DataAxis axis;
  for (int copy = -n_copies; copy <= n_copies; ++copy)
    for (std::size_t i = 0; i < turn.nodes.size(); ++i)
      if (const double node = turn.nodes[i] + 360 * copy;
          copy == 0 || node < west - cell / 100 || node > east + cell / 100) {
        axis.nodes.push_back(node + shift);
        axis.indices.push_back(turn.indices[i]);
      }
  // Rounding in the shift may have merged nodes.
  ascending_axis(axis.nodes, name);
  return axis;
}

std::pair<int, int> nodes_around(const std::vector<double> &nodes, const Interval span) {
  const int first =
      std::upper_bound(nodes.begin() + 1, nodes.end(), span.lower) - nodes.begin() - 1;
  const int last = std::lower_bound(nodes.begin(), nodes.end() - 1, span.upper) - nodes.begin();
  return {first, std::max(first, last)};
}

std::vector<double> nodes_inside(const std::vector<double> &nodes, const Interval span) {
  if (nodes.size() == 1)
    return {};
  const auto first = std::ranges::upper_bound(nodes, span.lower);
  return {first, std::lower_bound(first, nodes.end(), span.upper)};
}

double narrowest_cell(const std::vector<double> &nodes, const Interval span) {
  const auto [first, last] = nodes_around(nodes, span);
  double width = HUGE_VAL;
  for (int i = std::max(first, 1); i <= last + 1 && i < std::ssize(nodes); ++i)
    width = std::min(width, nodes[i] - nodes[i - 1]);
  return width;
}

double single_precision_rounding(const std::vector<double> &coordinates) {
  double largest = 0;
  for (const double x : coordinates)
    largest = std::max(largest, std::abs(x));
  return FLT_EPSILON * largest;
}

bool are_alike(const std::vector<double> &a, const std::vector<double> &b) {
  return std::ranges::equal(a, b, [slack = single_precision_rounding(a)](double x, double y) {
    return std::abs(x - y) <= slack || (std::isnan(x) && std::isnan(y));
  });
}

} // namespace adelm
