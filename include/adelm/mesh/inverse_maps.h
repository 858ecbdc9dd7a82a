#pragma once

#include <adelm/mesh/box_tree.h>
#include <adelm/mesh/coarse_mesh.h>
#include <adelm/parallel/simd.h>

#include <array>

#include <vector>

namespace adelm {

/// Finds the coordinates of points in multilinear cells. In 2D a side may be collapsed, which
/// makes the cell a triangle.
template <int dim>
class InverseMaps {
public:
  static constexpr int batch_size = 256;

  /// Points, each with a cell to try. They have no influence on each other.
  struct Trials {
    /// A multiple of n_lanes, and at most batch_size.
    int size;
    const int *cell;
    std::array<const double *, dim> x;
    /// On return: ξ, and −1 if the point is in the cell, or else the face that it lies behind.
    std::array<double *, dim> xi;
    int *face;
  };

  using Vector = std::array<double, dim>;

  /// A cell in the coordinates that make its map η + (terms of higher order). In 2D it fills one
  /// line of the cache.
  struct alignas(64) Shape {
    Vector centre;
    std::array<Vector, dim> inverse;
    /// Of η₀η₁, η₀η₂, η₁η₂ and η₀η₁η₂.
    std::array<Vector, (1 << dim) - 1 - dim> higher;
  };

  /// A point that is outside a cell by no more than `rounding` counts as inside.
  InverseMaps(const CoarseMesh &mesh, double rounding);

  /// Quick, and may miss a point in a very distorted cell.
  void attempt(const Trials &trials) const;
  /// Starts to bring a cell from memory, for an attempt that is to come.
  void prefetch(const int cell) const { __builtin_prefetch(shapes.data() + std::max(cell, 0)); }
  /// Slow and sure: a cell other than `excluded` that holds x, or −1.
  int search(const Point &x, Point &xi, int excluded = -1) const;
  /// A cell whose bounds meet the box, or −1.
  int any_near(const Bounds &box) const;
  /// All cells, in an order that keeps neighbours together.
  std::vector<int> cells_by_place() const;

private:
  double rounding;
  std::vector<Shape> shapes;
  /// The rounding, in each cell's coordinates.
  std::vector<Vector> tolerances;
  BoxTree hierarchy;
};

} // namespace adelm
