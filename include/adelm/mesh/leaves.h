#pragma once

#include <adelm/mesh/forest.h>

namespace adelm {

/// One state of a Forest. It never changes, so that copies can share it.
class Leaves {
public:
  virtual ~Leaves() = default;

  virtual std::shared_ptr<const Leaves> adapted(std::span<const std::int8_t> flags) const = 0;
  virtual NodeNumbering number_nodes(int degree) const = 0;

  std::vector<Cell> cells;
  std::int64_t n_global_cells = 0;
  Partition partition;
};

/// Uniform leaves in 1D, on one rank. They and their successors refer to the trees.
std::shared_ptr<const Leaves> make_interval_leaves(const Trees &trees, int level);
/// Collective. The same in 2D and 3D, on any number of ranks.
std::shared_ptr<const Leaves> make_p4est_leaves(const Trees &trees, MPI_Comm communicator,
                                                int level);

} // namespace adelm
