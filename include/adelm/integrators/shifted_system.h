#pragma once

#include <adelm/collocation/nodal_equation.h>
#include <adelm/linear/linear_system.h>

#include <cmath>

namespace adelm {

/// M + σA of a nodal equation; for σ = ∞, A alone.
class ShiftedSystem final : public LinearSystem {
public:
  explicit ShiftedSystem(const NodalEquation &equation)
      : LinearSystem(equation.space), equation(equation) {}

  void multiply(NodeVector &in, NodeVector &out) const override;
  NodeVector diagonal() const override;
  bool is_symmetric() const override { return equation.is_symmetric() && of_mass() > 0; }
  const std::vector<std::int32_t> &fixed_nodes() const override {
    return equation.boundary.fixed.nodes;
  }
  NodeVector weights() const override;
  double density() const override { return equation.density; }
  void transport(std::size_t cell, CellTransport &terms) const override;
  NodeVector lumped_terms() const override;

  /// The factors on M and on A.
  double of_mass() const { return std::isinf(shift) ? 0 : 1; }
  double of_matrix() const { return std::isinf(shift) ? 1 : shift; }

  const NodalEquation &equation;
  double shift = 0;
};

} // namespace adelm
