#pragma once

#include <adelm/mesh/box_tree.h>
#include <adelm/mesh/coarse_mesh.h>
#include <adelm/parallel/simd.h>

#include <array>
#include <span>
#include <vector>

namespace adelm {

/// Finds the coordinates of points in multilinear cells. In 2D a side may be collapsed, which
/// makes the cell a triangle.
template <int dim>
class InverseMaps {
public:
  /// One point in one cell for each lane. The lanes have no influence on each other.
  struct Trial {
    std::array<int, n_lanes> cell;
    std::array<std::array<double, n_lanes>, dim> x;
    /// On return: ξ, and −1 if the point is in the cell, or else the face that it lies behind.
    std::array<std::array<double, n_lanes>, dim> xi;
    std::array<int, n_lanes> face;
  };

  /// A cell in the coordinates that make its map η + (terms of higher order).
  struct Shape {
    using Vector = std::array<double, dim>;
    Vector centre;
    std::array<Vector, dim> inverse;
    Vector tolerance;
    /// Of η₀η₁, η₀η₂, η₁η₂ and η₀η₁η₂.
    std::array<Vector, (1 << dim) - 1 - dim> higher;
  };

  /// A point that is outside a cell by no more than `rounding` counts as inside.
  InverseMaps(const CoarseMesh &mesh, double rounding);

  /// Quick, and may miss a point in a very distorted cell.
  void attempt(std::span<Trial> trials) const;
  /// Slow and sure: a cell other than `excluded` that holds x, or −1.
  int search(const Point &x, Point &xi, int excluded = -1) const;
  /// A cell whose bounds meet the box, or −1.
  int any_near(const Bounds &box) const;
  /// All cells, in an order that keeps neighbours together.
  std::vector<int> cells_by_place() const;

private:
  std::vector<Shape> shapes;
  BoxTree hierarchy;
};

} // namespace adelm
