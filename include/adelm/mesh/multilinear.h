#pragma once

#include <adelm/mesh/coarse_mesh.h>

#include <array>

namespace adelm {

/// The map Σ terms[k]·Π η_d, over the bits d of k, from [−1, 1]³ to a cell. Each direction beyond
/// the dimension is mapped to itself.
struct Multilinear {
  Multilinear(const CoarseMesh &mesh, int cell);

  /// ∂x/∂η_direction.
  Point tangent(int direction, const Point &eta) const;
  double determinant(const Point &eta) const;

  std::array<Point, 8> terms = {};
};

/// A face of a cell: centre + u·along_u + v·along_v + u·v·twist, with u and v in [−1, 1]. The
/// tangents are ordered so that their cross product points out of the cell.
struct Facet {
  /// Where the line from + fraction·step passes outwards through the facet's surface.
  struct Crossing {
    double fraction;
    double u;
    double v;
  };

  Facet(const CoarseMesh &mesh, int cell, int face);

  Point at(double u, double v) const;
  /// Of length one.
  Point normal(double u, double v) const;
  Point nearest(const Point &x) const;
  /// Not finite if there is none.
  Crossing crossing(const Point &from, const Point &step) const;

  Point centre;
  Point along_u;
  Point along_v;
  Point twist;
};

} // namespace adelm
