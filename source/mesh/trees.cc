#include <adelm/mesh/trees.h>

#include <adelm/errors.h>
#include <adelm/mesh/triangulation.h>

#include <fmt/format.h>

#include <algorithm>
#include <bit>

namespace adelm {
namespace {

constexpr std::array<int, 6> nothing_behind_faces = {-1, -1, -1, -1, -1, -1};

void connect_intervals(Trees &trees, const bool periodic) {
  auto &cells = trees.mesh.cells;
  std::ranges::sort(cells, {}, [&](const auto &cell) { return trees.mesh.vertices[cell[0]][0]; });
  const int last = static_cast<int>(cells.size()) - 1;
  const auto join = [&](const int left, const int right) {
    trees.neighbors[left][1] = right;
    trees.neighbors[right][0] = left;
  };
  for (int tree = 0; tree < last; ++tree)
    if (cells[tree][1] == cells[tree + 1][0])
      join(tree, tree + 1);
    else if (trees.vertex(tree, 1)[0] > trees.vertex(tree + 1, 0)[0])
      throw InputError(fmt::format("Cells overlap at x = {}.", trees.vertex(tree + 1, 0)[0]));
  if (periodic)
    join(last, 0);
}

/// One hexahedron at each corner, with its edges pointing away from that corner. All edges then
/// point from vertices to edges to faces to centres, on which neighbours agree.
CoarseMesh split_hexahedra(const CoarseMesh &whole) {
  CoarseMesh mesh = whole;
  mesh.cells.clear();
  mesh.boundary_faces.clear();
  const auto listed = ids_by_vertices(whole);
  std::map<std::vector<int>, int> centres;
  // Between a corner and those that differ from it in the directions of `span`.
  const auto centre = [&](const int cell, const int corner, const int span) {
    std::vector<int> around;
    for (int other = 0; other < 8; ++other)
      if (((other ^ corner) & ~span) == 0)
        around.push_back(whole.cells[cell][other]);
    if (span == 0)
      return around[0];
    std::ranges::sort(around);
    const auto [entry, is_new] = centres.emplace(around, mesh.vertices.size());
    if (is_new)
      for (Point &x = mesh.vertices.emplace_back(); const int vertex : around)
        for (int d = 0; d < 3; ++d)
          x[d] += whole.vertices[vertex][d] / static_cast<double>(around.size());
    return entry->second;
  };
  for (int cell = 0; cell < std::ssize(whole.cells); ++cell)
    for (int corner = 0; corner < 8; ++corner) {
      std::array<int, 8> &piece = mesh.cells.emplace_back();
      for (int span = 0; span < 8; ++span)
        piece[span] = centre(cell, corner, span);
      for (int d = 0; d < 3; ++d)
        if (const auto face = listed.find(face_vertices(whole, cell, 2 * d + (corner >> d & 1)));
            face != listed.end())
          mesh.boundary_faces.push_back(
              {face_vertices(mesh, static_cast<int>(mesh.cells.size()) - 1, 2 * d), face->second});
      if (std::popcount(static_cast<unsigned>(corner)) % 2 == 1) { // It is mirrored.
        std::swap(piece[1], piece[2]);
        std::swap(piece[5], piece[6]);
      }
    }
  return mesh;
}

void connect_faces(Trees &trees) {
  const std::vector<Side> sides = sorted_sides(trees.mesh);
  for (std::size_t i = 1; i < sides.size(); ++i)
    if (const Side &a = sides[i - 1], &b = sides[i]; a.vertices == b.vertices) {
      trees.neighbors[a.cell][a.face] = b.cell;
      trees.neighbors[b.cell][b.face] = a.cell;
    }
  for (const PeriodicPair &pair : trees.periodic_pairs) {
    trees.neighbors[pair.lower_cell][2 * pair.direction] = pair.upper_cell;
    trees.neighbors[pair.upper_cell][2 * pair.direction + 1] = pair.lower_cell;
  }
}

void assign_boundary_ids(Trees &trees) {
  const CoarseMesh &mesh = trees.mesh;
  const auto listed = ids_by_vertices(mesh);

  trees.boundary_ids.assign(mesh.cells.size(), nothing_behind_faces);
  for (int tree = 0; tree < std::ssize(mesh.cells); ++tree)
    for (int face = 0; face < 2 * mesh.dimension; ++face)
      if (trees.neighbors[tree][face] < 0) {
        const auto found = listed.find(face_vertices(mesh, tree, face));
        trees.boundary_ids[tree][face] = found == listed.end() ? 0 : found->second;
      }
}

} // namespace

Trees make_trees(CoarseMesh mesh, const std::span<const PeriodicPair> periodic_pairs) {
  Trees trees;
  trees.mesh = std::move(mesh);
  trees.periodic_pairs.assign(periodic_pairs.begin(), periodic_pairs.end());
  if (trees.mesh.dimension > 1 && trees.mesh.is_solved_on && !orient_cells(trees.mesh)) {
    trees.unsplit = std::make_shared<CoarseMesh>(trees.mesh);
    trees.mesh = split_hexahedra(*trees.unsplit);
  }
  trees.neighbors.assign(trees.mesh.cells.size(), nothing_behind_faces);
  if (trees.mesh.dimension == 1)
    connect_intervals(trees, !periodic_pairs.empty());
  else
    connect_faces(trees);
  assign_boundary_ids(trees);
  return trees;
}

} // namespace adelm
