#pragma once

#include <adelm/mesh/sides.h>

#include <array>
#include <memory>
#include <span>
#include <vector>

struct p4est_connectivity;
struct p8est_connectivity;

namespace adelm {

/// Far above any coarse mesh that every rank should hold.
inline constexpr int max_trees = 1 << 21;

/// The upper face of one cell, normal to `direction`, is the lower face of another, or of itself.
struct PeriodicPair {
  int lower_cell;
  int upper_cell;
  int direction;
};

/// A coarse mesh whose cells are ordered and turned as the trees of its forests.
struct Trees {
  CoarseMesh mesh;
  /// The tree behind each face; −1 at the boundary.
  std::vector<std::array<int, 6>> neighbors;
  /// For each face; −1 if there is a neighbor.
  std::vector<std::array<int, 6>> boundary_ids;
  std::shared_ptr<p4est_connectivity> connectivity_2d;
  std::shared_ptr<p8est_connectivity> connectivity_3d;

  const Point &vertex(const int tree, const int corner) const {
    return mesh.vertices[mesh.cells[tree][corner]];
  }
};

/// Does not communicate. Vertices keep their numbers. Throws InputError.
Trees make_trees(CoarseMesh mesh, std::span<const PeriodicPair> periodic_pairs = {});

/// The step of make_trees() that orders and turns the cells and sets a connectivity, in 2D and 3D.
/// False, with nothing changed, if the edges cannot be oriented as deal.II needs them.
bool triangulate(Trees &trees, std::span<const PeriodicPair> periodic_pairs);

} // namespace adelm
