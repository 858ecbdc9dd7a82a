#pragma once

#include <adelm/fem/tensor_product.h>
#include <adelm/mesh/box_tree.h>

#include <cstddef>

namespace adelm {

/// A cell of the host is a row of numbers: polynomials in η ∈ [−1, 1]^d, laid out as in a Snapshot,
/// for each coordinate of its map and then for each component of the velocity.
struct HostLayout {
  int dimension = 2;
  /// Then a cell is only the corner of its cube at η = −1.
  bool has_simplices = false;
  int map_degree = 1;
  int degree = 1;

  std::size_t map_size() const { return dimension * power(map_degree + 1, dimension); }
  std::size_t component_size() const { return power(degree + 1, dimension); }
  std::size_t row_size() const { return map_size() + dimension * component_size(); }
};

/// Inverts the map of one cell. The functions take the row that it was made from.
class HostCell {
public:
  HostCell(const HostLayout &layout, const double *row);

  /// True, with η, if x is in the cell by more than rounding.
  bool holds(const HostLayout &layout, const double *row, const Point &x, Point &eta) const;
  /// Roughly how far x is from the cell; zero on its surface. η may lie a little outside.
  double distance(const HostLayout &layout, const double *row, const Point &x, Point &eta) const;

  /// How far the cell's polynomial is continued where no other cell is.
  double reach() const;

  Point centre = {};
  /// A curved cell may bulge out of these, though by less than its reach.
  Bounds bounds;

private:
  template <int dim>
  bool invert(const HostLayout &layout, const double *row, const Point &x, Point &eta) const;

  /// Of the Jacobian at the centre.
  std::array<Point, 3> inverse = {};
  bool is_affine = true;
};

} // namespace adelm
