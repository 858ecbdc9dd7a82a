#pragma once

#include <adelm/mesh/coarse_mesh.h>

namespace adelm {

/// The vertices of a face in ascending order, then −1. It is the same from both cells.
using FaceVertices = std::array<int, 4>;

/// A face, as one of its cells sees it.
struct Side {
  FaceVertices vertices;
  int cell;
  int face;
};

/// The corner of a cell that is the given corner of a face. Both count lexicographically.
constexpr int corner_of_face(const int face, const int corner) {
  const int direction = face / 2;
  const int below = corner & ((1 << direction) - 1);
  return below | (face % 2) << direction | (corner - below) << 1;
}

FaceVertices face_vertices(const CoarseMesh &mesh, int cell, int face);
/// All of them, with the sides of one face next to each other.
std::vector<Side> sorted_sides(const CoarseMesh &mesh);
/// The boundary faces that the mesh lists.
std::map<FaceVertices, int> ids_by_vertices(const CoarseMesh &mesh);

} // namespace adelm
