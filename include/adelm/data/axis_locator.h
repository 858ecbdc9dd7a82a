#pragma once

#include <cstddef>
#include <vector>

namespace adelm {

/// Finds the cells of an ascending axis with at least two nodes, in constant time.
class AxisLocator {
public:
  explicit AxisLocator(std::vector<double> nodes);

  /// The cell of each coordinate, and the position in it from 0 to 1. Coordinates beyond the ends
  /// are moved to them.
  void locate(std::size_t n, const double *x, int *cells, double *fractions) const;

private:
  std::vector<double> nodes;
  std::vector<double> inverse_widths;
  /// For each of some equal buckets, the first cell in it. Empty if the cells are equal themselves.
  std::vector<int> first_cells;
  double buckets_per_length = 0;
};

} // namespace adelm
