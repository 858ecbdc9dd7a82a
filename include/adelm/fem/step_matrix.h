#pragma once

#include <adelm/fem/boundary_terms.h>
#include <adelm/fem/cell_samples.h>
#include <adelm/fem/diffusion.h>

#include <vector>

namespace adelm {

/// The matrix of (α v, w) + a(v, w) and of the Robin terms, applied cell by cell and never stored.
class StepMatrix {
public:
  /// Without `diffusion` it is the weighted mass matrix alone.
  StepMatrix(const Space &space, const std::vector<CellSamples> &samples,
             const Diffusion *diffusion, const BoundaryTerms &boundary);

  /// Collective. Ignores that some nodes are fixed.
  void multiply(const NodeVector &in, NodeVector &out) const;
  /// The product on one cell, without the Robin terms.
  void multiply(std::size_t c, const CellArray &in, CellArray &out) const;
  /// Collective. Exact but for hanging nodes and mixed derivatives.
  NodeVector diagonal() const;
  /// α times the quadrature weights.
  void mass_weights(std::size_t c, CellArray &weights) const;

  const Space &space;
  const std::vector<CellSamples> &samples;
  const Diffusion *const diffusion;
  const BoundaryTerms &boundary;

private:
  /// The part of a cell matrix that is Σ_d M ⊗ … ⊗ tables[d] ⊗ … ⊗ M.
  struct KroneckerSum {
    std::array<Table, 3> tables;
    bool is_mass_alone;
  };

  void multiply(const KroneckerSum &sum, const CellArray &in, CellArray &out) const;

  const Element &element;
  std::vector<KroneckerSum> sums;
  /// For each cell its entry of `sums`, and the start of its `pointwise_mass`; −1 if it has none.
  std::vector<int> sum_of_cell;
  std::vector<std::ptrdiff_t> mass_of_cell;
  std::vector<double> pointwise_mass;
};

} // namespace adelm
