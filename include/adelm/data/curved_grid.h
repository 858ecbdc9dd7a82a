#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <vector>

namespace adelm {

/// Rows and columns of points that need be no product of two axes. Positions between them are
/// given by fractional numbers of columns and rows.
struct CurvedGrid {
  using Place = std::array<double, 2>;

  Place at(const std::size_t i, const std::size_t j) const {
    return {x[j * size[0] + i], y[j * size[0] + i]};
  }
  /// From a to b, the short way round the globe.
  Place step(const Place &a, const Place &b) const;
  /// The step from one column (0) or row (1) to the next, around a node. NaN if there is none.
  Place tangent(int direction, std::size_t i, std::size_t j) const;

  /// Takes nodes that coincide with their neighbours, as where a model skips land, to be missing.
  void drop_placeholders();
  /// The two axes, if the grid is their product.
  std::optional<std::array<std::vector<double>, 2>> as_axes() const;
  /// The columns and rows by which the nodes of another grid are shifted from these, in halves.
  /// Nothing if they are not related so.
  std::optional<Place> offset_of(const CurvedGrid &other) const;
  /// The grid at these columns and rows, bilinear and continued beyond the ends.
  CurvedGrid resampled(const std::vector<double> &columns, const std::vector<double> &rows) const;
  /// The number of columns after which they repeat round the globe, or zero.
  std::size_t find_period() const;
  /// At each node, from x or east to the direction in which the columns count, in radians.
  std::vector<double> find_angles() const;
  /// Whether the rows count a quarter turn anticlockwise from that.
  bool is_right_handed() const;

  /// At least 2 each.
  std::array<std::size_t, 2> size = {};
  /// With the column running fastest. NaN where the file gives no position.
  std::vector<double> x, y;
  bool in_degrees = false;
};

/// Where a coordinate lies between two nodes of an axis. Beyond the ends it is at the last.
struct Bracket {
  std::size_t lower;
  std::size_t upper;
  double fraction;
};

/// The nodes ascend. At a node, both ends are that node.
Bracket bracket(const std::vector<double> &nodes, double x);

} // namespace adelm
