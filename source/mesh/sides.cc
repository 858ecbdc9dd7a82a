#include <adelm/mesh/sides.h>

#include <algorithm>

namespace adelm {
namespace {

FaceVertices in_order(FaceVertices vertices, const int dimension) {
  std::fill(vertices.begin() + (1 << (dimension - 1)), vertices.end(), -1);
  std::ranges::sort(vertices, {}, [](const int vertex) { return static_cast<unsigned>(vertex); });
  return vertices;
}

} // namespace

FaceVertices face_vertices(const CoarseMesh &mesh, const int cell, const int face) {
  FaceVertices vertices;
  for (int corner = 0; corner < 4; ++corner)
    vertices[corner] = mesh.cells[cell][corner_of_face(face, corner)];
  return in_order(vertices, mesh.dimension);
}

std::vector<Side> sorted_sides(const CoarseMesh &mesh) {
  std::vector<Side> sides;
  for (int cell = 0; cell < std::ssize(mesh.cells); ++cell)
    for (int face = 0; face < 2 * mesh.dimension; ++face)
      sides.push_back({face_vertices(mesh, cell, face), cell, face});
  std::ranges::sort(sides, {}, &Side::vertices);
  return sides;
}

std::map<FaceVertices, int> ids_by_vertices(const CoarseMesh &mesh) {
  std::map<FaceVertices, int> ids;
  for (const auto &face : mesh.boundary_faces)
    ids[in_order(face.vertices, mesh.dimension)] = face.id;
  return ids;
}

} // namespace adelm
