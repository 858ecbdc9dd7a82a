#include <adelm/errors.h>
#include <adelm/mesh/mesh_checks.h>
#include <adelm/mesh/sides.h>

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

namespace adelm {
namespace {

/// Groups the corners of cells that are joined through faces. Corner k of a cell has the number
/// 8·cell + k, and the result is the number of one member of its group.
std::vector<int> join_corners(const CoarseMesh &mesh, const std::vector<Side> &sides) {
  std::vector<int> leader(8 * mesh.cells.size());
  std::iota(leader.begin(), leader.end(), 0);
  const auto find = [&](int corner) {
    while (leader[corner] != corner)
      corner = leader[corner] = leader[leader[corner]];
    return corner;
  };
  const auto corner_at = [&](const Side &side, const int vertex) {
    const auto &cell = mesh.cells[side.cell];
    return 8 * side.cell + static_cast<int>(std::ranges::find(cell, vertex) - cell.begin());
  };
  for (std::size_t i = 1; i < sides.size(); ++i)
    if (sides[i].vertices == sides[i - 1].vertices)
      for (const int vertex : sides[i].vertices)
        if (vertex >= 0) {
          const int first = find(corner_at(sides[i - 1], vertex));
          leader[find(corner_at(sides[i], vertex))] = first;
        }
  for (int corner = 0; corner < std::ssize(leader); ++corner)
    leader[corner] = find(corner);
  return leader;
}

/// On a proper surface, each edge has two faces.
void check_edges(const CoarseMesh &mesh, const std::vector<Side> &boundary) {
  std::map<std::pair<int, int>, int> n_faces;
  for (const Side &side : boundary)
    for (const auto &[from, to] : {std::pair(0, 1), {2, 3}, {0, 2}, {1, 3}}) {
      const auto &cell = mesh.cells[side.cell];
      const std::pair<int, int> edge =
          std::minmax(cell[corner_of_face(side.face, from)], cell[corner_of_face(side.face, to)]);
      if (++n_faces[edge] > 2)
        throw InputError(fmt::format(
            "The domain narrows to the edge from {} to {}. Open or close the gap there.",
            describe_place(mesh.vertices[edge.first], 3),
            describe_place(mesh.vertices[edge.second], 3)));
    }
}

} // namespace

void separate_pinches(CoarseMesh &mesh) {
  const std::vector<Side> sides = sorted_sides(mesh);
  std::vector<Side> boundary;
  for (std::size_t i = 0; i < sides.size(); ++i)
    if (i + 1 < sides.size() && sides[i].vertices == sides[i + 1].vertices)
      ++i;
    else
      boundary.push_back(sides[i]);
  const auto listed = ids_by_vertices(mesh);

  const std::vector<int> leader = join_corners(mesh, sides);
  std::vector<int> new_vertex(leader.size(), -1);
  std::vector<Point> vertices;
  for (std::size_t cell = 0; cell < mesh.cells.size(); ++cell)
    for (int corner = 0; corner < 1 << mesh.dimension; ++corner) {
      int &number = new_vertex[leader[8 * cell + corner]];
      if (number < 0) {
        number = static_cast<int>(vertices.size());
        vertices.push_back(mesh.vertices[mesh.cells[cell][corner]]);
      }
      mesh.cells[cell][corner] = number;
    }
  mesh.vertices = std::move(vertices);

  mesh.boundary_faces.clear();
  for (const Side &side : boundary)
    if (const auto found = listed.find(side.vertices); found != listed.end())
      mesh.boundary_faces.push_back({face_vertices(mesh, side.cell, side.face), found->second});
  if (mesh.dimension == 3)
    check_edges(mesh, boundary);
}

} // namespace adelm
