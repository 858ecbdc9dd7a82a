#pragma once

#include <adelm/fem/node_numbering.h>
#include <adelm/parallel/simd.h>

namespace adelm {

/// What some cells add to a matrix. Its rows are padded to whole lanes, and so is their count.
struct DenseBlock {
  explicit DenseBlock(std::vector<std::int32_t> given)
      : nodes(std::move(given)), stride(padded_to_lanes(nodes.size())), entries(stride * stride) {}

  double *row(const std::size_t i) { return &entries[i * stride]; }
  const double *row(const std::size_t i) const { return &entries[i * stride]; }

  std::vector<std::int32_t> nodes;
  std::size_t stride;
  std::vector<double> entries;
};

/// The elimination of the inner nodes from a block [A B; C D], without pivoting.
class BlockElimination {
public:
  /// `matrix` has the rows and columns of the inner nodes, padded to whole lanes, and then those of
  /// `rest`, which receives D − C A⁻¹B.
  BlockElimination(std::vector<std::int32_t> inner, std::span<double> matrix, DenseBlock &rest);

  /// Replaces the right-hand side f of the inner nodes by A⁻¹f, and takes C A⁻¹f from the others.
  void forward(NodeVector &values) const;
  /// Completes the inner nodes, once the others are solved for.
  void backward(NodeVector &values) const;

  /// The most nodes of either kind.
  static constexpr std::size_t most_nodes = 2048;

private:
  std::vector<std::int32_t> inner;
  std::vector<std::int32_t> outer;
  /// A row for each inner node: of A⁻¹ and Cᵀ, and of −A⁻¹B.
  std::vector<double> forward_rows;
  std::vector<double> backward_rows;
};

} // namespace adelm
