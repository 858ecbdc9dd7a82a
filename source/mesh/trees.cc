#include <adelm/mesh/trees.h>

#include <adelm/errors.h>

#include <fmt/format.h>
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

/// p4est needs no orientation of the edges. Quadrilaterals in a plane always have one.
void connect_hexahedra_as_given(Trees &trees) {
  const CoarseMesh &mesh = trees.mesh;
  const auto n_trees = static_cast<int>(mesh.cells.size());
  p8est_connectivity *const c =
      p8est_connectivity_new(static_cast<int>(mesh.vertices.size()), n_trees, 0, 0, 0, 0);
  trees.connectivity_3d.reset(c, p8est_connectivity_destroy);
  for (int vertex = 0; vertex < c->num_vertices; ++vertex)
    std::ranges::copy(mesh.vertices[vertex], c->vertices + 3 * vertex);
  for (int tree = 0; tree < n_trees; ++tree) {
    std::ranges::copy(mesh.cells[tree], c->tree_to_vertex + 8 * tree);
    for (std::int8_t face = 0; face < 6; ++face) {
      c->tree_to_tree[6 * tree + face] = tree;
      c->tree_to_face[6 * tree + face] = face;
    }
  }
  p8est_connectivity_complete(c);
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
  trees.neighbors.assign(trees.mesh.cells.size(), nothing_behind_faces);
  if (trees.mesh.dimension == 1) {
    connect_intervals(trees, !periodic_pairs.empty());
  } else {
    if (!triangulate(trees, periodic_pairs))
      connect_hexahedra_as_given(trees);
    if (trees.connectivity_2d)
      read_neighbors(trees, *trees.connectivity_2d);
    else
      read_neighbors(trees, *trees.connectivity_3d);
  }
  assign_boundary_ids(trees);
  return trees;
}

} // namespace adelm
