#pragma once

#include <adelm/characteristics/snapshot.h>
#include <adelm/fem/cell_map.h>
#include <adelm/fem/element.h>
#include <adelm/fem/shared_nodes.h>

#include <memory>
#include <span>
#include <vector>

namespace adelm {

/// Values at the nodes of this rank, its ghosts included and up to date.
using NodeVector = std::vector<double>;

/// Continuous finite elements on a forest. Hanging nodes are no unknowns: a cell interpolates them
/// as it reads its values.
class Space {
public:
  /// Collective.
  Space(const CellMap &map, std::shared_ptr<const Forest> forest, int degree);

  std::size_t n_cells() const { return forest->cells().size(); }
  const Cell &cell(const std::size_t c) const { return forest->cells()[c]; }
  MPI_Comm communicator() const { return forest->communicator(); }
  NodeVector zero_vector() const { return NodeVector(numbering.n_owned + numbering.ghosts.size()); }

  std::span<const std::int32_t> nodes(const std::size_t c) const {
    return {&numbering.cell_nodes[c * element.n_nodes], static_cast<std::size_t>(element.n_nodes)};
  }
  /// True if this entry of nodes() is a node of the cell's parent.
  bool hangs(std::size_t c, int slot) const;

  /// The values at the nodes of a cell.
  void read(std::size_t c, const NodeVector &vector, CellArray &values) const;
  /// The transpose of read(), which uses up `values`. Finish with shared.sum().
  void add(std::size_t c, CellArray &values, NodeVector &vector) const;
  /// The values at the points of a cell.
  void evaluate(std::size_t c, const NodeVector &vector, CellArray &values) const;
  /// The weights of the quadrature rule on a cell.
  void weights(std::size_t c, CellArray &weights) const;

  /// Collective. In L2.
  double norm(const NodeVector &vector) const;

  /// Writes a function into one component of a snapshot on the same forest.
  void store(const NodeVector &vector, int component, Snapshot &snapshot) const;

  const CellMap &map;
  const std::shared_ptr<const Forest> forest;
  const Element &element;
  const NodeNumbering numbering;
  const SharedNodes shared;

private:
  void interpolate_hanging(std::size_t c, bool transposed, CellArray &values) const;

  /// Of all points, unless the cells are boxes.
  std::vector<double> stored_weights;
};

} // namespace adelm
