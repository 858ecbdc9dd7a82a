#pragma once

#include <adelm/mesh/triangulation.h>

#include <cstdint>

namespace dealii::Utilities::MPI {
class Partitioner;
} // namespace dealii::Utilities::MPI

namespace adelm {

/// Values at the nodes of this rank: those that it owns, and then its ghosts.
using NodeVector = std::vector<double>;

/// What the cell kernels need of deal.II's DoFHandler, AffineConstraints and partitioner, in the
/// local numbers of this rank. It outlasts changes of the triangulation.
class NodeNumbering {
public:
  /// Collective.
  NodeNumbering(const Triangulation &triangulation, int degree);

  /// The value of a hanging node is a weighted sum of others.
  struct Master {
    std::int32_t node;
    double weight;
  };
  /// Empty unless the node hangs.
  std::span<const Master> masters(const std::int32_t node) const {
    if (first_master.empty())
      return {};
    return {all_masters.data() + first_master[node], all_masters.data() + first_master[node + 1]};
  }

  /// Sets the hanging nodes from their masters.
  void resolve(NodeVector &values) const;
  /// The transpose: hands what the hanging nodes hold to their masters, and leaves them zero.
  void condense(NodeVector &sums) const;
  /// Collective. Copies the owners' values to the ghosts.
  void update_ghosts(NodeVector &values) const;
  /// Collective. Adds the ghosts to their owners.
  void compress(NodeVector &sums) const;

  std::int64_t global_number(std::int32_t node) const;

  std::int32_t n_owned = 0;
  std::int32_t n_local = 0;
  /// Over all ranks: the nodes, and those among them that are not constrained.
  std::int64_t n_global = 0;
  std::int64_t n_unknowns = 0;
  /// (degree + 1)^dimension for each cell, x fastest. A periodic image is replaced by its original.
  std::vector<std::int32_t> cell_nodes;
  /// The owned nodes that hang or are periodic images. They are no unknowns.
  std::vector<std::int32_t> constrained_nodes;
  std::shared_ptr<const dealii::Utilities::MPI::Partitioner> partitioner;

private:
  template <int dim>
  void number(const Triangulation &triangulation, int degree);

  std::vector<std::int32_t> hanging_nodes;
  std::vector<std::size_t> first_master;
  std::vector<Master> all_masters;
  mutable std::vector<double> buffer;
};

} // namespace adelm
