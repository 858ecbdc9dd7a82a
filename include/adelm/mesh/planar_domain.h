#pragma once

#include <adelm/mesh/coarse_mesh.h>
#include <adelm/mesh/triangle_mesh.h>

namespace adelm {

/// A domain in a plane, as polygons that turn anticlockwise and share whole edges.
struct PlanarDomain {
  std::vector<Point> vertices;
  std::vector<std::vector<int>> faces;
  /// All edges that only one face has.
  BoundaryEdges boundary;
  /// The length of a unit of x, in units of y.
  double width = 1;
};

/// Few quadrilaterals that fill what the domain has of a box: its own faces, or cells that grow
/// away from the boundary. Where the box cuts the domain, the boundary gets the id. There may be
/// no cells.
CoarseMesh fill_with_few_cells(const PlanarDomain &domain, const Bounds &box, int id_of_cut);

} // namespace adelm
