#pragma once

#include <adelm/fem/space.h>

#include <vector>

namespace adelm {

/// The form a(v, w) = (m ε∇v, ∇w) on each cell, at one time.
class Diffusion {
public:
  /// Collective.
  Diffusion(const Space &space, double time);

  /// True if m ε is one number and the cells are boxes, so that a is a sum of Kronecker products.
  bool is_separable() const { return tensors.empty(); }
  /// For separable diffusion: the factor of each direction's stiffness table.
  Point factors(std::size_t c) const;

  /// Adds the cell matrix times `in` to `out`. Not for separable diffusion.
  void add_product(std::size_t c, const CellArray &in, CellArray &out) const;
  void add_diagonal(std::size_t c, CellArray &out) const;

  /// ∇·(m ε∇v) at the points, from v at the nodes.
  void divergence_of_flux(std::size_t c, const CellArray &in, CellArray &out) const;
  /// a(v, v), from v at the nodes.
  double energy(std::size_t c, const CellArray &in) const;

  /// The mean of ∇ξ·m ε∇ξ times the volume, for each direction ξ of a cell.
  Point conductances(std::size_t c) const;

private:
  void tabulate(std::size_t c, const PointList &points, double time);
  const double *tensor(std::size_t c, int i, int j) const;
  /// The weighted flux along each direction of the unit cube.
  void fluxes(std::size_t c, const CellArray &in, std::array<CellArray, 3> &flux) const;

  const Space &space;
  const Element &element;
  double uniform_value = 0;
  /// For each cell and pair i ≥ j: weight·∇ξ_i·ε∇ξ_j at the points.
  std::vector<double> tensors;
};

} // namespace adelm
