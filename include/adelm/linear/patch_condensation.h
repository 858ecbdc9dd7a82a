#pragma once

#include <adelm/linear/dense_block.h>
#include <adelm/linear/sparse_inverse.h>

#include <optional>

namespace adelm {

/// The inverse of a sum of dense blocks and a diagonal. Each rank joins its blocks in pairs, again
/// and again, and eliminates the nodes inside these patches. Trilinos factorizes the system for the
/// nodes between the patches. All is collective.
class PatchCondensation {
public:
  /// The blocks hold unknowns alone, and each of them at least once on some rank.
  PatchCondensation(const Space &space, std::vector<DenseBlock> blocks, const NodeVector &diagonal);

  /// From this rank's part of the right-hand side, ghosts included, to the solution at its
  /// unknowns. Other owned nodes keep their sums.
  void apply(NodeVector &values) const;

  bool is_singular() const { return skeleton->is_singular; }

private:
  const NodeNumbering &numbering;
  std::vector<BlockElimination> eliminations;
  std::optional<SparseInverse> skeleton;
};

} // namespace adelm
