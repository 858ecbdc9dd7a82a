#pragma once

#include <adelm/fem/space.h>
#include <adelm/parallel/simd.h>

namespace adelm {

/// A number for each node of each cell, in the order of NodeBatches. Empty stands for zero.
using NodeArray = std::vector<double>;

/// Lays out the nodes of the cells so that vector instructions work on several cells at once. The
/// last batch is filled up with copies of the last cell, which are never summed.
class NodeBatches {
public:
  explicit NodeBatches(std::shared_ptr<const Space> space);

  std::size_t size() const { return nodes.size(); }
  std::size_t batch_size() const { return std::size_t{n_lanes} * element.n_nodes; }
  std::size_t at(const std::size_t cell, const int node) const {
    return cell / n_lanes * batch_size() + std::size_t{n_lanes} * node + cell % n_lanes;
  }
  /// The cells with their copies, and the one for which each stands.
  std::size_t n_slots() const { return n_batches * n_lanes; }
  const Cell &cell(const std::size_t slot) const {
    return space.cell(std::min(slot, space.n_cells() - 1));
  }
  int n_cells_in(const std::size_t batch) const {
    return static_cast<int>(std::min<std::size_t>(n_lanes, space.n_cells() - batch * n_lanes));
  }

  void read(std::size_t slot, const NodeArray &array, CellArray &values) const;
  void write(std::size_t slot, const CellArray &values, NodeArray &array) const;

  /// Collective. From the owned nodes of a vector; the rest of it is scratch space.
  NodeArray spread(NodeVector &vector) const;
  /// Collective. The transpose: the sums at the owned nodes.
  NodeVector assemble(const NodeArray &array) const;

  /// Adds the result of a square table along one direction of each cell.
  void add_along(int direction, const Table &table, const NodeArray &in, NodeArray &out) const;

  const std::shared_ptr<const Space> shared_space;
  const Space &space;
  const Element &element;
  const std::size_t n_batches;
  /// The local number of each node.
  std::vector<std::int32_t> nodes;
};

/// Calls `work` with the count of nodes per line as a template argument.
template <int n = highest_degree + 1, typename Work>
void with_line_length(const Element &element, const Work &work) {
  if (element.degree + 1 == n)
    work.template operator()<n>();
  else if constexpr (n > 2)
    with_line_length<n - 1>(element, work);
}

} // namespace adelm
