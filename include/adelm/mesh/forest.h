#pragma once

#include <adelm/mesh/cell.h>
#include <adelm/mesh/geometry.h>

#include <mpi.h>

#include <algorithm>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

namespace adelm {

/// Who owns which stretch of the space-filling curve.
struct Partition {
  /// The first key of each rank. A rank without cells repeats that of the next.
  std::vector<Key> first_keys;

  int owner(const Key &key) const {
    const auto after = std::upper_bound(first_keys.begin(), first_keys.end(), key);
    return static_cast<int>(after - first_keys.begin()) - 1;
  }
};

/// The nodes of continuous elements, as p4est's lnodes numbers them. Owned nodes come first.
struct NodeNumbering {
  std::int32_t n_owned = 0;
  std::int64_t first_global = 0;
  std::int64_t n_global = 0;
  /// The global numbers of the other nodes, ascending.
  std::vector<std::int64_t> ghosts;
  /// (degree + 1)^dimension for each cell, x fastest. On a hanging face or edge they are the nodes
  /// of the same face or edge of the cell's parent.
  std::vector<std::int32_t> cell_nodes;
  /// For each cell: bit d if its outer face normal to d hangs, bit 3 + d if its outer edge along d
  /// does (3D). "Outer" is on the parent's surface, on the sides that child_number() gives.
  std::vector<std::uint8_t> hanging;
};

class Leaves;

/// The leaves of the trees, 2:1 balanced across faces, edges and corners, and spread over the ranks
/// along the curve. In 1D the communicator has one rank. Copies are cheap and independent.
class Forest {
public:
  /// Collective. Uniform, and partitioned.
  Forest(std::shared_ptr<const Geometry> geometry, MPI_Comm communicator, int level);
  /// Collective. From the leaves of a balanced forest, in order, each on any one rank.
  Forest(std::shared_ptr<const Geometry> geometry, MPI_Comm communicator,
         std::span<const Cell> leaves);

  const Geometry &geometry() const { return *domain; }
  MPI_Comm communicator() const { return ranks; }
  /// Those of this rank, in the order of their keys.
  const std::vector<Cell> &cells() const;
  std::int64_t n_global_cells() const;
  const Partition &partition() const;

  /// Collective. flags[cell] is +1 to split it, and −1 to merge it if all its siblings are leaves
  /// and say so too. Then balances, and partitions with every family of leaves on one rank.
  void adapt(std::span<const std::int8_t> flags);

  /// Collective.
  NodeNumbering number_nodes(int degree) const;

private:
  std::shared_ptr<const Geometry> domain;
  MPI_Comm ranks;
  std::shared_ptr<const Leaves> current;
};

} // namespace adelm
