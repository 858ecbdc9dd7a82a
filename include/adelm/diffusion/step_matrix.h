#pragma once

#include <adelm/characteristics/cell_samples.h>
#include <adelm/diffusion/boundary_terms.h>
#include <adelm/diffusion/diffusion.h>
#include <adelm/linear/linear_system.h>

#include <vector>

namespace adelm {

/// The matrix of (α m v, w) + a(v, w) and of the Robin terms, applied cell by cell and never
/// stored.
class StepMatrix final : public LinearSystem {
public:
  /// Collective. Without `diffusion` it is the weighted mass matrix alone.
  StepMatrix(const Space &space, const std::vector<CellSamples> &samples, double time,
             const Diffusion *diffusion, const BoundaryTerms &boundary);

  void multiply(NodeVector &in, NodeVector &out) const override;
  NodeVector diagonal() const override;
  bool is_symmetric() const override { return true; }
  const std::vector<std::int32_t> &fixed_nodes() const override { return boundary.fixed.nodes; }
  NodeVector weights() const override;
  double density() const override { return mean_density; }
  void transport(std::size_t cell, CellTransport &terms) const override;
  NodeVector lumped_terms() const override;

  /// The product on one cell, without the Robin terms.
  void multiply(std::size_t c, const CellArray &in, CellArray &out) const;
  /// α m times the quadrature weights.
  void mass_weights(std::size_t c, CellArray &weights) const;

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

  /// Adds the Robin terms of each face, tested with a table along it.
  void add_transfers(const Table &table, NodeVector &vector) const;

  const Element &element;
  /// m at all points, unless it is 1 or does not matter.
  std::vector<double> capacity;
  double mean_density = 1;
  std::vector<KroneckerSum> sums;
  /// For each cell its entry of `sums`, and the start of its `pointwise_mass`; −1 if it has none.
  std::vector<int> sum_of_cell;
  std::vector<std::ptrdiff_t> mass_of_cell;
  std::vector<double> pointwise_mass;
};

} // namespace adelm
