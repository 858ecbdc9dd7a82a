#pragma once

#include <adelm/fem/snapshot.h>

#include <memory>
#include <vector>

namespace adelm {

/// The trees of a domain as a checkpoint numbers them.
struct StoredTrees {
  std::shared_ptr<const Geometry> geometry;
  /// For each stored number, the tree in `geometry`.
  std::vector<int> order;
};

/// Collective. Format 1 numbers the trees in p4est's order, and never splits hexahedra to turn
/// them.
StoredTrees stored_trees(std::shared_ptr<const Geometry> geometry, MPI_Comm communicator,
                         int format);

/// Collective. The same function and notes, on a geometry in which each tree is split into eight.
std::shared_ptr<Snapshot> on_split_trees(const Snapshot &whole,
                                         const std::shared_ptr<const Geometry> &split);

} // namespace adelm
