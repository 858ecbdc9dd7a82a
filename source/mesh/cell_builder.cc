#include <adelm/mesh/cell_builder.h>

#include <adelm/errors.h>

#include <fmt/format.h>

#include <cmath>

namespace adelm {

Point center_of(const NodeSet &set, const std::vector<Point> &nodes) {
  Point center = {};
  int n = 0;
  for (; n < 8 && set[n] >= 0; ++n)
    for (int d = 0; d < 3; ++d)
      center[d] += nodes[set[n]][d] - nodes[set[0]][d];
  // Summing offsets keeps the centre of a flat face exactly in its plane.
  for (int d = 0; d < 3; ++d)
    center[d] = nodes[set[0]][d] + center[d] / n;
  return center;
}

double normalized_volume(std::array<Point, 3> edges, const int dimension) {
  for (int k = 0; k < 3; ++k) {
    for (int d = 0; d < 3; ++d)
      if (k >= dimension || d >= dimension)
        edges[k][d] = k == d ? 1 : 0;
    const double length = std::hypot(edges[k][0], edges[k][1], edges[k][2]);
    for (double &x : edges[k])
      x = length > 0 ? x / length : 0;
  }
  const auto &[a, b, c] = edges;
  return a[0] * (b[1] * c[2] - b[2] * c[1]) + a[1] * (b[2] * c[0] - b[0] * c[2]) +
         a[2] * (b[0] * c[1] - b[1] * c[0]);
}

std::string describe(const GmshFile::Element &element, const std::vector<Point> &nodes) {
  const ShapeTopology &shape = topology(element.shape);
  const Point center = center_of(node_set(element.corners, all_corners(shape)), nodes);
  std::string place;
  for (int d = 0; d < shape.dimension; ++d)
    place += fmt::format("{}{:.6g}", d > 0 ? ", " : "", center[d]);
  return fmt::format("element {} near ({})", element.tag, place);
}

void CellBuilder::add(const GmshFile::Element &element, const std::array<int, 6> &ids) {
  if (!split)
    add_whole(element, ids);
  for (int corner = 0; split && corner < topology(element.shape).n_corners; ++corner)
    add_corner(element, corner, ids);
}

void CellBuilder::add_whole(const GmshFile::Element &element, const std::array<int, 6> &ids) {
  constexpr std::array lexicographic = {0, 1, 3, 2, 4, 5, 7, 6};
  const ShapeTopology &shape = topology(element.shape);
  std::array<int, 8> cell = {};
  for (int k = 0; k < shape.n_corners; ++k)
    cell[k] = vertex(element, 1U << lexicographic[k]);
  for (std::size_t f = 0; f < shape.faces.size(); ++f)
    if (ids[f] != 0) {
      CoarseMesh::BoundaryFace face = {{}, ids[f]};
      for (int k = 0, n = 0; k < shape.n_corners; ++k)
        if ((shape.faces[f] >> lexicographic[k] & 1U) != 0)
          face.vertices[n++] = cell[k];
      mesh.boundary_faces.push_back(face);
    }
  add_cell(element, cell);
}

// As many faces meet at a corner as there are dimensions. Vertex k of the corner's cell is the
// centre of what those faces have in common whose bits are clear in k: the corner itself, an edge,
// a face, or the whole element.
void CellBuilder::add_corner(const GmshFile::Element &element, const int corner,
                             const std::array<int, 6> &ids) {
  const ShapeTopology &shape = topology(element.shape);
  std::array<std::size_t, 3> faces = {};
  for (std::size_t f = 0, n = 0; f < shape.faces.size(); ++f)
    if ((shape.faces[f] >> corner & 1U) != 0)
      faces[n++] = f;

  std::array<int, 8> cell = {};
  for (int k = 0; k < 1 << shape.dimension; ++k) {
    unsigned common = all_corners(shape);
    for (int d = 0; d < shape.dimension; ++d)
      if ((k >> d & 1) == 0)
        common &= shape.faces[faces[d]];
    cell[k] = vertex(element, common);
  }
  for (int d = 0; d < shape.dimension; ++d)
    if (ids[faces[d]] != 0) {
      CoarseMesh::BoundaryFace face = {{}, ids[faces[d]]};
      for (int k = 0, n = 0; k < 1 << shape.dimension; ++k)
        if ((k >> d & 1) == 0)
          face.vertices[n++] = cell[k];
      mesh.boundary_faces.push_back(face);
    }
  add_cell(element, cell);
}

void CellBuilder::add_cell(const GmshFile::Element &element, std::array<int, 8> cell) {
  constexpr double flat = 1e-12;
  const int n_vertices = 1 << mesh.dimension;
  int sum_of_signs = 0;
  for (int k = 0; k < n_vertices; ++k) {
    std::array<Point, 3> edges = {};
    for (int e = 0; e < mesh.dimension; ++e)
      for (int d = 0; d < 3; ++d)
        edges[e][d] = mesh.vertices[cell[k | 1 << e]][d] - mesh.vertices[cell[k & ~(1 << e)]][d];
    const double volume = normalized_volume(edges, mesh.dimension);
    sum_of_signs += volume > flat ? 1 : volume < -flat ? -1 : 0;
  }
  if (std::abs(sum_of_signs) != n_vertices)
    throw InputError(fmt::format("{} is flat, twisted or not convex. Smooth the mesh, or make it "
                                 "of triangles or tetrahedra.",
                                 describe(element, nodes)));
  for (int k = 0; sum_of_signs < 0 && k < n_vertices; k += 2)
    std::swap(cell[k], cell[k + 1]);
  mesh.cells.push_back(cell);
}

int CellBuilder::vertex(const GmshFile::Element &element, const unsigned corners) {
  const auto [entry, is_new] =
      vertices.try_emplace(node_set(element.corners, corners), mesh.vertices.size());
  if (is_new) {
    Point &x = mesh.vertices.emplace_back(center_of(entry->first, nodes));
    std::fill(x.begin() + mesh.dimension, x.end(), 0.0);
  }
  return entry->second;
}

} // namespace adelm
