#pragma once

#include <adelm/fem/space.h>

namespace adelm {

/// A matrix on a space that is applied cell by cell, and some nodes at which the solution is given.
class LinearSystem {
public:
  /// At the nodes of a cell, times their Gauss-Lobatto weights and the Jacobian, for each direction
  /// ξ of the unit cube: ∇ξ·ε∇ξ and b·∇ξ.
  struct CellTransport {
    std::array<CellArray, 3> diffusion;
    std::array<CellArray, 3> convection;
  };

  explicit LinearSystem(const Space &space) : space(space) {}
  virtual ~LinearSystem() = default;

  /// Collective. Reads and writes the owned nodes; the rest of both vectors is scratch space.
  virtual void multiply(NodeVector &in, NodeVector &out) const = 0;
  /// Collective. Approximately.
  virtual NodeVector diagonal() const = 0;
  virtual bool is_symmetric() const = 0;
  /// Ghosts included.
  virtual const std::vector<std::int32_t> &fixed_nodes() const = 0;

  /// Collective. Positive weights W for the owned unknowns. If the matrix is symmetric, they are
  /// about its mass term, and Σ r²/W bounds density() times the squared L2 error that leaves a
  /// residual r. Otherwise they are the volumes of the nodes.
  virtual NodeVector weights() const = 0;
  virtual double density() const = 0;

  /// For preconditioners: the terms of a cell with derivatives, and (collective) all other terms,
  /// lumped at the owned nodes.
  virtual void transport(std::size_t cell, CellTransport &terms) const = 0;
  virtual NodeVector lumped_terms() const = 0;

  /// Collective. Marks the nodes, ghosts included, that are neither fixed nor constrained.
  std::vector<bool> unknowns() const;

  const Space &space;
};

} // namespace adelm
