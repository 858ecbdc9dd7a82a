#pragma once

#include <adelm/collocation/node_batches.h>

namespace adelm {

/// matrix[i][j] at each node; empty entries are zero.
using NodeMatrix = std::array<std::array<NodeArray, 3>, 3>;

/// Where the nodes are at one time.
struct NodePlaces {
  /// Sets the volumes and the inverse from jacobian[i][j] = ∂x_i/∂ξ_j, and from x.
  void invert(const NodeBatches &batches, const NodeMatrix &jacobian);

  Points points() const {
    return {x.size(), x.read(), time, own_times.empty() ? nullptr : own_times.data()};
  }

  /// Just inside their cells, so that a field may jump between cells.
  PointList x;
  double time = 0;
  /// If not empty, each node has a time of its own.
  NodeArray own_times;
  /// The weights of the Gauss-Lobatto rule.
  NodeArray volumes;
  /// inverse[i][j] = ∂ξ_i/∂x_j. Lengths are in metres on a longitude-latitude grid.
  NodeMatrix inverse;
  /// Of the nodes themselves.
  std::array<NodeArray, 3> velocity;
};

/// How the nodes move within a step, at whose end they are where the mesh has them. In this base
/// class they stand still.
class Motion {
public:
  explicit Motion(const NodeBatches &batches);
  virtual ~Motion() = default;

  /// Does not communicate.
  virtual void go_to(const double time) { places.time = time; }
  /// False if the equation has the same coefficients wherever the nodes are.
  virtual bool changes_equation() const { return false; }
  /// True if the nodes are those of the mesh at all times.
  virtual bool stands() const { return true; }
  /// True if the nodes move with the flow, which then drops out of the equation.
  virtual bool follows_flow() const { return false; }
  /// False for a face of the mesh that does not stay in its boundary.
  virtual bool stays_in_boundary(std::size_t /*cell*/, int /*face*/) const { return true; }

  NodePlaces places;
  /// If not empty: the pace of each node's own time.
  NodeArray clocks;

protected:
  /// Of the mesh itself.
  NodeMatrix mesh_jacobian() const;

  const NodeBatches &batches;
};

/// The nodes of the unit interval, moved inwards by what rounding needs in a cell.
std::vector<double> inner_nodes(const Element &element, const CellMap &map, const Cell &cell);

} // namespace adelm
