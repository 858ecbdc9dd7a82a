#pragma once

#include <adelm/mesh/geometry.h>
#include <adelm/mesh/inverse_maps.h>

namespace adelm {

/// Finds points in multilinear trees. A grid of bins, finer where the trees are, names a tree near
/// the point; from there it walks across faces. What the walk misses is left to a full search.
template <int dim>
class TreeLocator {
public:
  /// Refers to the trees.
  TreeLocator(const Trees &trees, const Region &bounding_box, double rounding);

  /// As Geometry::locate.
  void locate(std::size_t n, ConstCoordinates x, int *tree, Coordinates xi) const;

  const InverseMaps<dim> maps;

private:
  static constexpr int chunk = InverseMaps<dim>::batch_size;

  /// In units of bins, clamped to the grid.
  double grid_coordinate(int d, double x) const;
  /// From a block of children to the entry of the finest bin.
  int descend(int entry, const ConstCoordinates &x, int point) const;
  /// False if some point is left to the full search.
  bool locate_chunk(int n, ConstCoordinates x, int *tree, Coordinates xi) const;
  /// For at most `chunk` points, from their trees on. A point that is not reached is left with
  /// ~(the last tree), and one that starts with a negative tree keeps it.
  void walk(int n, ConstCoordinates x, int *tree, Coordinates xi) const;
  void fill_bin(std::size_t bin, const Bounds &box, std::span<Point> centres, int depth);

  const Trees &trees;
  Point origin = {};
  Point bins_per_length = {};
  std::array<int, 3> n_bins = {1, 1, 1};
  /// The grid, x fastest, then blocks of children: the index of a block, ~tree, or 0 if empty.
  std::vector<int> bins;
};

} // namespace adelm
