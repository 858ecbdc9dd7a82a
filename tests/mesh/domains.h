#pragma once

#include <adelm/mesh/geometry.h>

#include <random>

namespace adelm {

using SharedGeometry = std::shared_ptr<const Geometry>;

SharedGeometry unit_box(int dimension, const std::array<int, 3> &repetitions,
                        const std::array<bool, 3> &periodic = {});
/// A ball if the inner radius is zero.
SharedGeometry sphere(int dimension, double inner_radius, double radius, const Point &centre = {});

/// The unit cube in n^dimension cells, each turned at random.
struct Grid {
  int dimension = 2;
  int n = 4;
  /// Inner vertices move at random by up to this part of a cell.
  double distortion = 0;
  /// Cells whose centres it accepts are left out.
  std::function<bool(const Point &)> is_hole = [](const Point &) { return false; };
  /// Applied to the vertices at last.
  std::function<Point(const Point &)> bend = [](const Point &x) { return x; };
  unsigned seed = 1;

  CoarseMesh mesh() const;
  SharedGeometry geometry() const;
};

/// A ring of hexahedra, closed after this many quarter turns. Unless that is a whole turn, its
/// edges have no consistent orientation.
CoarseMesh twisted_ring(int quarter_turns);
/// Triangles round the origin between these vertices, each split into three quadrilaterals.
CoarseMesh split_fan(const std::vector<Point> &rim);

struct NamedGeometry {
  std::string name;
  SharedGeometry geometry;
};
/// Curved, distorted, graded, twisted and perforated domains.
std::vector<NamedGeometry> varied_domains();

Point position(const Geometry &geometry, int tree, const Point &xi);
/// −1 outside.
int tree_of(const Geometry &geometry, const Point &x);
/// Uniform in the bounding box, widened on each side by this part of its width.
Point random_point(const Geometry &geometry, std::mt19937 &random, double margin);

} // namespace adelm
