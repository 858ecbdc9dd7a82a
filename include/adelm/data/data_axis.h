#pragma once

#include <adelm/evaluation/evaluator.h>

#include <string>
#include <utility>
#include <vector>

namespace adelm {

/// Strictly ascending nodes, and where a file keeps each.
struct DataAxis {
  /// The nodes of the cells that meet a span, and `margin` more on either side.
  DataAxis around(Interval span, std::size_t margin) const;

  /// Whether the span lies inside, but for `rounding` or what six printed digits explain.
  bool covers(Interval span, double rounding) const;

  std::vector<double> nodes;
  std::vector<std::size_t> indices;
};

/// Throws InputError, with the name in it, unless the coordinates ascend or descend strictly.
DataAxis ascending_axis(const std::vector<double> &coordinates, const std::string &name);

/// The same for longitudes, which may jump by 360°. They are moved by whole turns to meet the span,
/// and continued on both sides if they go round the globe.
DataAxis longitude_axis(std::vector<double> longitudes, Interval span, const std::string &name);

/// The first and the last of the ascending nodes of the cells that meet a span.
std::pair<int, int> nodes_around(const std::vector<double> &nodes, Interval span);
/// Those strictly inside it.
std::vector<double> nodes_inside(const std::vector<double> &nodes, Interval span);
/// The least width among those cells and their neighbours; infinite if there is one node.
double narrowest_cell(const std::vector<double> &nodes, Interval span);

/// How far single precision may have moved these coordinates.
double single_precision_rounding(const std::vector<double> &coordinates);
/// Whether two lists of coordinates differ by no more than that.
bool are_alike(const std::vector<double> &a, const std::vector<double> &b);

} // namespace adelm
