#pragma once

#include <adelm/fem/cell_map.h>
#include <adelm/fem/element.h>
#include <adelm/fem/node_numbering.h>
#include <adelm/fem/snapshot.h>

namespace adelm {

/// Continuous finite elements on one state of a triangulation. Hanging nodes are no unknowns: a
/// cell interpolates them as it reads its values, and their own entries in a vector mean nothing.
class Space {
public:
  /// Collective.
  Space(const Model &model, const Triangulation &triangulation, int degree);

  std::size_t n_cells() const { return mesh->cells().size(); }
  const Cell &cell(const std::size_t c) const { return mesh->cells()[c]; }
  MPI_Comm communicator() const { return mesh->communicator(); }
  NodeVector zero_vector() const { return NodeVector(numbering.n_local); }
  std::span<const std::int32_t> nodes(const std::size_t c) const {
    return {&numbering.cell_nodes[c * element.n_nodes], static_cast<std::size_t>(element.n_nodes)};
  }

  /// The values at the nodes of a cell. The ghosts must be up to date.
  void read(std::size_t c, const NodeVector &vector, CellArray &values) const;
  /// The transpose of read(). Finish with sum().
  void add(std::size_t c, const CellArray &values, NodeVector &vector) const;
  /// The same for one node.
  void add(std::int32_t node, double value, NodeVector &vector) const;
  /// Collective. Replaces the value of each node, ghosts included, by its sum over the ranks.
  void sum(NodeVector &vector) const;

  /// The values at the points of a cell.
  void evaluate(std::size_t c, const NodeVector &vector, CellArray &values) const;
  /// The weights of the quadrature rule on a cell.
  void weights(std::size_t c, CellArray &weights) const;
  /// Collective. In L2.
  double norm(const NodeVector &vector) const;
  std::shared_ptr<Snapshot> snapshot(const NodeVector &vector) const;
  /// Replaces the function in a snapshot on the same cells.
  void store(const NodeVector &vector, Snapshot &snapshot) const;

  const Model &model;
  const SharedCells mesh;
  const CellMap map;
  const Element &element;
  const NodeNumbering numbering;

private:
  std::vector<bool> has_hanging_nodes;
  /// Of all points, unless the cells are boxes. Filled at first use.
  mutable std::vector<double> stored_weights;
};

} // namespace adelm
