#include <adelm/linear/patch_condensation.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace adelm {

namespace {

// These only save time.
/// The most nodes around a patch. Up to there, dense kernels are faster than KLU.
constexpr std::size_t most_outer_nodes = BlockElimination::most_nodes;
/// Each round allows patches with this many times the nodes around them. Patches of like size stay
/// compact, also on an unstructured mesh.
constexpr double growth_per_round = 1.25;
/// At the full size, a round that joins a smaller share of the patches is the last.
constexpr double least_joined_share = 0.1;

/// The patches of one rank, while they grow.
class Patches {
public:
  Patches(const NodeNumbering &numbering, std::vector<DenseBlock> given, const NodeVector &diagonal)
      : blocks(std::move(given)), diagonal(diagonal), n_blocks_at(numbering.n_local),
        places(numbering.n_local, -1) {
    for (const DenseBlock &block : blocks)
      for (const std::int32_t node : block.nodes)
        ++n_blocks_at[node];
    numbering.compress(n_blocks_at);
    numbering.update_ghosts(n_blocks_at);
  }

  /// Joins each patch with the free neighbour that shares the largest part of its nodes with it.
  void join_pairs(const std::size_t most_nodes, std::vector<BlockElimination> &eliminations) {
    const Neighbours neighbours(blocks, places.size());
    std::vector<DenseBlock> joined;
    std::vector<bool> is_taken(blocks.size());
    std::vector<std::size_t> n_shared(blocks.size());
    for (std::size_t own = 0; own < blocks.size(); ++own) {
      if (is_taken[own])
        continue;
      is_taken[own] = true;
      const std::vector<std::int32_t> &nodes = blocks[own].nodes;
      std::size_t best = own;
      for (const std::int32_t node : nodes)
        for (const std::int32_t other : neighbours.at(node))
          if (!is_taken[other] && ++n_shared[other] * blocks[best].nodes.size() >
                                      n_shared[best] * blocks[other].nodes.size())
            best = other;
      // The two ends of the seam stay outside.
      const std::size_t n_around =
          nodes.size() + blocks[best].nodes.size() + 2 - 2 * n_shared[best];
      for (const std::int32_t node : nodes)
        for (const std::int32_t other : neighbours.at(node))
          n_shared[other] = 0;
      if (best != own && n_around <= most_nodes && join(blocks[own], blocks[best], eliminations))
        is_taken[best] = true;
      joined.push_back(std::move(blocks[own]));
    }
    blocks = std::move(joined);
  }

  std::vector<DenseBlock> blocks;

private:
  /// The blocks at each node.
  struct Neighbours {
    Neighbours(const std::vector<DenseBlock> &blocks, const std::size_t n_nodes)
        : firsts(n_nodes + 1) {
      for (const DenseBlock &block : blocks)
        for (const std::int32_t node : block.nodes)
          ++firsts[node];
      std::partial_sum(firsts.begin(), firsts.end(), firsts.begin());
      all.resize(firsts.back());
      for (std::size_t i = blocks.size(); i-- > 0;)
        for (const std::int32_t node : blocks[i].nodes)
          all[--firsts[node]] = static_cast<std::int32_t>(i);
    }

    std::span<const std::int32_t> at(const std::int32_t node) const {
      return {all.data() + firsts[node], all.data() + firsts[node + 1]};
    }

    std::vector<std::size_t> firsts;
    std::vector<std::int32_t> all;
  };

  /// Replaces the first by both, unless that is too large. Some nodes are always left, so that the
  /// factorization, which pivots, is the one to meet a singular matrix.
  bool join(DenseBlock &first, DenseBlock &second, std::vector<BlockElimination> &eliminations) {
    std::vector<std::int32_t> inner;
    std::vector<std::int32_t> outer;
    for (const DenseBlock *block : {&first, &second})
      for (const std::int32_t node : block->nodes)
        places[node] += places[node] < 0 ? 2 : 1;
    std::vector<std::int32_t> shared;
    for (const DenseBlock *block : {&first, &second})
      for (const std::int32_t node : block->nodes)
        if (const int count = std::exchange(places[node], -1); count > 0) {
          (count == n_blocks_at[node] ? inner : outer).push_back(node);
          if (count == 2)
            shared.push_back(node);
        }
    if (outer.empty() || std::max(inner.size(), outer.size()) > most_outer_nodes)
      return false;

    for (const std::int32_t node : shared)
      --n_blocks_at[node];
    sum_blocks(inner, outer, {&first, &second});
    second = DenseBlock({});
    first = DenseBlock(std::move(outer));
    eliminations.emplace_back(std::move(inner), matrix, first);
    return true;
  }

  /// As BlockElimination takes them.
  void sum_blocks(const std::span<const std::int32_t> inner,
                  const std::span<const std::int32_t> outer,
                  const std::array<const DenseBlock *, 2> parts) {
    const std::size_t first_outer = padded_to_lanes(inner.size());
    const std::size_t stride = first_outer + padded_to_lanes(outer.size());
    matrix.assign(stride * stride, 0);
    for (std::size_t i = 0; i < inner.size(); ++i) {
      places[inner[i]] = static_cast<int>(i);
      matrix[i * stride + i] = diagonal[inner[i]];
    }
    for (std::size_t i = 0; i < outer.size(); ++i)
      places[outer[i]] = static_cast<int>(first_outer + i);
    std::vector<int> columns;
    for (const DenseBlock *block : parts) {
      columns.clear();
      for (const std::int32_t node : block->nodes)
        columns.push_back(places[node]);
      for (std::size_t i = 0; i < columns.size(); ++i) {
        double *const row = &matrix[columns[i] * stride];
        const double *const entries = block->row(i);
        for (std::size_t j = 0; j < columns.size(); ++j)
          row[columns[j]] += entries[j];
      }
    }
    for (const DenseBlock *block : parts)
      for (const std::int32_t node : block->nodes)
        places[node] = -1;
  }

  const NodeVector &diagonal;
  /// On all ranks together.
  NodeVector n_blocks_at;
  /// Scratch space, and negative between its uses.
  std::vector<int> places;
  std::vector<double> matrix;
};

} // namespace

PatchCondensation::PatchCondensation(const Space &space, std::vector<DenseBlock> blocks,
                                     const NodeVector &diagonal)
    : numbering(space.numbering) {
  Patches patches(numbering, std::move(blocks), diagonal);
  const double of_two_cells = 6.0 * space.element.degree;
  for (double most = of_two_cells; most < most_outer_nodes; most *= growth_per_round)
    patches.join_pairs(static_cast<std::size_t>(most), eliminations);
  for (double n_before = HUGE_VAL;
       static_cast<double>(patches.blocks.size()) < (1 - least_joined_share / 2) * n_before;) {
    n_before = static_cast<double>(patches.blocks.size());
    patches.join_pairs(most_outer_nodes, eliminations);
  }

  std::vector<bool> is_left(numbering.n_local);
  std::vector<MatrixEntry> entries;
  for (const DenseBlock &block : patches.blocks)
    for (std::size_t i = 0; i < block.nodes.size(); ++i) {
      const std::int32_t node = block.nodes[i];
      if (!is_left[node] && node < numbering.n_owned)
        entries.push_back({node, node, diagonal[node]});
      is_left[node] = true;
      for (std::size_t j = 0; j < block.nodes.size(); ++j)
        entries.push_back({node, block.nodes[j], block.row(i)[j]});
    }
  skeleton.emplace(space, is_left, std::move(entries), SparseInverse::Method::factorization);
}

void PatchCondensation::apply(NodeVector &values) const {
  for (const BlockElimination &elimination : eliminations)
    elimination.forward(values);
  numbering.compress(values);
  skeleton->apply(values.data());
  numbering.update_ghosts(values);
  for (std::size_t i = eliminations.size(); i-- > 0;)
    eliminations[i].backward(values);
}

} // namespace adelm
