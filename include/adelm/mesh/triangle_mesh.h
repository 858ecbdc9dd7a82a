#pragma once

#include <adelm/mesh/box_tree.h>

#include <map>

namespace adelm {

/// An edge of a boundary, with the domain on its left.
struct BoundaryEdge {
  int id = 0;
  /// How far it may still be moved to save cells.
  double slack = 0;
};

/// By the vertices at which they start and end.
using BoundaryEdges = std::map<std::pair<int, int>, BoundaryEdge>;

/// Triangles that fill a domain in a plane. They turn anticlockwise.
struct TriangleMesh {
  /// Keeps what lies in the box. The new edges of the boundary get the id.
  void cut_to(const Bounds &box, int id);
  /// Removes the vertices that the shape of the domain does not need, as long as the triangles stay
  /// well shaped.
  void coarsen();

  std::vector<Point> vertices;
  std::vector<std::array<int, 3>> triangles;
  BoundaryEdges boundary;
};

/// The edges, as from and to, that only one of these polygons has.
template <typename Polygons>
std::vector<std::pair<int, int>> unshared_edges(const Polygons &polygons) {
  std::vector<std::pair<int, int>> edges, unshared;
  for (const auto &corners : polygons)
    for (std::size_t k = 0; k < corners.size(); ++k)
      edges.emplace_back(corners[k], corners[(k + 1) % corners.size()]);
  std::ranges::sort(edges);
  for (const auto &[from, to] : edges)
    if (!std::ranges::binary_search(edges, std::pair(to, from)))
      unshared.emplace_back(from, to);
  return unshared;
}

} // namespace adelm
