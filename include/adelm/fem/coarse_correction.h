#pragma once

#include <adelm/fem/multigrid.h>
#include <adelm/fem/step_matrix.h>

#include <cstdint>
#include <optional>
#include <vector>

namespace adelm {

/// I B Iᵀ, where I embeds the elements of degree 1 on the same forest, and B is a cycle of
/// algebraic multigrid for Iᵀ A I. Added to Jacobi's preconditioner, it bounds the condition of A
/// whatever the size of the cells.
class CoarseCorrection {
public:
  /// Collective.
  explicit CoarseCorrection(const StepMatrix &matrix);

  /// Collective. Ignores the residual at fixed nodes, and adds nothing there.
  void add(const NodeVector &residual, NodeVector &result) const;

private:
  /// The nodes that take their values from one cell, or from the faces of its parent that it hangs
  /// on. Each node of this rank is in one group.
  struct Group {
    std::size_t cell;
    bool hangs;
    /// In `slots`.
    std::size_t begin;
    std::size_t end;
  };

  void form_groups();
  /// Collective.
  NodeVector restricted(const NodeVector &fine) const;
  void add_embedded(const NodeVector &values, NodeVector &fine) const;
  std::vector<SparseRow> assemble(const StepMatrix &matrix) const;

  const Space &space;
  const Space linear;
  const Table embedding;
  const Table restriction;
  std::vector<Group> groups;
  std::vector<std::uint16_t> slots;
  /// For each node of degree 1: true if its basis function reaches a fixed node.
  std::vector<bool> is_fixed;
  std::optional<Multigrid> multigrid;
};

} // namespace adelm
