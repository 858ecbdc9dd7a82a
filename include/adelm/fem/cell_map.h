#pragma once

#include <adelm/fem/tensor_product.h>
#include <adelm/mesh/cell.h>
#include <adelm/problem/model.h>

#include <span>
#include <vector>

namespace adelm {

/// A tensor-product grid in the unit cube of a cell.
struct Grid {
  Grid(int dimension, std::span<const double> along_each);
  /// The same with one coordinate fixed, as on a face.
  Grid with(int direction, double coordinate) const;
  void set(int direction, std::span<const double> places);
  int size() const { return counts[0] * counts[1] * counts[2]; }

  std::array<int, 3> counts = {1, 1, 1};
  std::array<std::array<double, most_points_per_line>, 3> coordinates = {};
};

/// Lengths and volumes are in metres on a longitude-latitude grid.
struct CellSize {
  Point sides = {};
  double longest_side = 0;
  /// Exact for a box; otherwise from the derivatives at the centre.
  double volume = 0;
};

/// entries[i][j] = ∂x_i/∂ξ_j at the points of a grid, in the coordinates of the problem.
using CellJacobian = std::array<std::array<CellArray, 3>, 3>;

/// The derivatives of a cell's map at the points of a grid.
struct CellMetric {
  CellArray determinant;
  /// inverse[i][j] = ∂ξ_i/∂x_j.
  std::array<std::array<CellArray, 3>, 3> inverse;
};

/// At the points of a grid on a face: outward unit normals, and areas per unit of the reference
/// face.
struct FaceMetric {
  std::vector<Point> normals;
  std::vector<double> areas;
};

/// Takes the unit cube to any cell in the trees of a geometry, which must outlive it.
class CellMap {
public:
  CellMap(const Model &model, const Geometry &geometry);

  void append_points(const Cell &cell, const Grid &grid, PointList &points) const;
  Point point(const Cell &cell, const Point &xi) const;
  void jacobian(const Cell &cell, const Grid &grid, CellJacobian &entries) const;
  void differentiate(const Cell &cell, const Grid &grid, CellMetric &metric) const;
  FaceMetric face_metric(const Cell &cell, int face, const Grid &grid) const;
  /// A vector at the centre of a cell, in the coordinates of its unit cube.
  Point to_unit_cube(const Cell &cell, const Point &vector) const;
  CellSize size(const Cell &cell) const;
  /// The shortest side of a cell as a share of the domain's; outside boxes, if all trees were
  /// alike.
  double share(const Cell &cell) const;
  /// The id of the boundary in which a face lies, or −1.
  int boundary_id(const Cell &cell, const int face) const {
    return cell.touches_tree_face(face) ? geometry.boundary_id(cell.tree, face) : -1;
  }

  const Model &model;
  const Geometry &geometry;
  /// True if all cells are boxes along the axes, in a flat space.
  const bool is_cartesian;

private:
  struct Box {
    Point lower = {};
    Point sides = {1, 1, 1};
  };

  static void spread(const Cell &cell, const Grid &grid, const Box &tree, Coordinates x);

  /// Of each tree, if trees are boxes.
  std::vector<Box> boxes;
  double tree_share;
};

} // namespace adelm
