#pragma once

#include <adelm/mesh/sides.h>

#include <array>
#include <memory>
#include <span>
#include <vector>

namespace adelm {

/// Far above any coarse mesh that every rank should hold.
inline constexpr int max_trees = 1 << 21;

/// The upper face of one cell, normal to `direction`, is the lower face of another, or of itself.
struct PeriodicPair {
  int lower_cell;
  int upper_cell;
  int direction;
};

/// A coarse mesh whose cells are turned as deal.II needs them.
struct Trees {
  CoarseMesh mesh;
  /// The tree behind each face; −1 at the boundary.
  std::vector<std::array<int, 6>> neighbors;
  /// For each face; −1 if there is a neighbor.
  std::vector<std::array<int, 6>> boundary_ids;
  std::vector<PeriodicPair> periodic_pairs;
  /// Set if the given hexahedra could not be turned so, and each was split into eight trees.
  std::shared_ptr<const CoarseMesh> unsplit;

  const Point &vertex(const int tree, const int corner) const {
    return mesh.vertices[mesh.cells[tree][corner]];
  }
};

/// Does not communicate. Vertices keep their numbers. Throws InputError.
Trees make_trees(CoarseMesh mesh, std::span<const PeriodicPair> periodic_pairs = {});

} // namespace adelm
