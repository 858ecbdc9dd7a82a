#include <adelm/mesh/trees.h>

#include <adelm/errors.h>

#include <fmt/core.h>
#include <p4est_connectivity.h>
#include <p8est_connectivity.h>

#include <algorithm>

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

template <typename Connectivity>
void read_neighbors(Trees &trees, const Connectivity &connectivity) {
  const int n_faces = 2 * trees.mesh.dimension;
  for (int tree = 0; tree < connectivity.num_trees; ++tree)
    for (int face = 0; face < n_faces; ++face) {
      const int slot = tree * n_faces + face;
      if (connectivity.tree_to_tree[slot] != tree || connectivity.tree_to_face[slot] != face)
        trees.neighbors[tree][face] = connectivity.tree_to_tree[slot];
    }
}

void assign_boundary_ids(Trees &trees) {
  const CoarseMesh &mesh = trees.mesh;
  const int n_corners = 1 << (mesh.dimension - 1);
  const auto canonical = [&](std::array<int, 4> vertices) {
    std::fill(vertices.begin() + n_corners, vertices.end(), -1);
    std::ranges::sort(vertices);
    return vertices;
  };
  std::map<std::array<int, 4>, int> listed;
  for (const auto &face : mesh.boundary_faces)
    listed[canonical(face.vertices)] = face.id;

  trees.boundary_ids.assign(mesh.cells.size(), nothing_behind_faces);
  for (std::size_t tree = 0; tree < mesh.cells.size(); ++tree)
    for (int face = 0; face < 2 * mesh.dimension; ++face)
      if (trees.neighbors[tree][face] < 0) {
        std::array<int, 4> vertices = {};
        for (int corner = 0; corner < n_corners; ++corner)
          vertices[corner] = mesh.cells[tree][corner_of_face(face, corner)];
        const auto found = listed.find(canonical(vertices));
        trees.boundary_ids[tree][face] = found == listed.end() ? 0 : found->second;
      }
}

} // namespace

Trees make_trees(CoarseMesh mesh, const std::span<const PeriodicPair> periodic_pairs) {
  if (mesh.cells.empty() || mesh.cells.size() > max_trees)
    throw InputError(fmt::format("The coarse mesh has {} cells; it must have from 1 to {}.",
                                 mesh.cells.size(), max_trees));
  Trees trees;
  trees.mesh = std::move(mesh);
  trees.neighbors.assign(trees.mesh.cells.size(), nothing_behind_faces);
  if (trees.mesh.dimension == 1) {
    connect_intervals(trees, !periodic_pairs.empty());
  } else {
    triangulate(trees, periodic_pairs);
    if (trees.connectivity_2d)
      read_neighbors(trees, *trees.connectivity_2d);
    else
      read_neighbors(trees, *trees.connectivity_3d);
  }
  assign_boundary_ids(trees);
  return trees;
}

} // namespace adelm
