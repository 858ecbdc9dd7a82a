#pragma once

#include <adelm/collocation/node_batches.h>

namespace adelm {

/// The terms of the equation that have derivatives, with coefficients at the nodes. These carry the
/// weights of the Gauss-Lobatto rule, the Jacobian and the capacity, and refer to the unit cube:
///   Σ ∂_i v·G_ij ∂_j u + ½ β_i (v ∂_i u − u ∂_i v) + κ_i v ∂_i u + damping.
/// Convection is skew-symmetric, so it neither feeds nor drains the norm however coarse the cells.
class TransportTerms {
public:
  explicit TransportTerms(const NodeBatches &batches) : batches(batches) {}

  /// To be called when G or β has changed. Central differences leave the last Legendre mode of a
  /// line alone, so it is damped where diffusion does not resolve the flow.
  void set_damping();

  /// Adds the product with a vector whose ghosts and hanging nodes are set.
  void add_product(const NodeVector &in, NodeVector &out) const;
  /// The product on one batch of cells.
  void multiply(std::size_t batch, const double *in, double *out) const;
  /// Of the cell matrices, without mixed derivatives.
  NodeArray diagonal() const;

  /// G_ij, for j ≤ i.
  std::array<std::array<NodeArray, 3>, 3> diffusion;
  std::array<NodeArray, 3> convection;
  /// κ, which some boundaries need.
  std::array<NodeArray, 3> plain_convection;

private:
  const NodeBatches &batches;
  /// For each line.
  std::array<std::vector<double>, 3> damping;
};

} // namespace adelm
