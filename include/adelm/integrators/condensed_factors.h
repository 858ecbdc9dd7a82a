#pragma once

#include <adelm/integrators/shifted_system.h>
#include <adelm/linear/patch_condensation.h>

#include <optional>

namespace adelm {

/// A direct solver. Each rank eliminates the inner nodes of its cells, several cells at once, and
/// hands on the system for the nodes on the faces. The elimination does not pivot, which is safe
/// while the symmetric part is positive; callers check the first result.
class CondensedFactors {
public:
  /// Collective. The system may change afterwards.
  explicit CondensedFactors(const ShiftedSystem &system);

  /// Collective. On the owned nodes. The result is zero at all but the unknowns.
  void solve(const double *right_hand_side, double *result) const;

  bool is_singular() const { return faces->is_singular(); }

  static double n_nodes_on_faces(const Space &space);

private:
  void eliminate(const ShiftedSystem &system, const NodeVector &diagonal, std::size_t batch,
                 std::vector<double> &matrix);
  DenseBlock block_of(std::size_t cell, const std::vector<double> &matrix,
                      const std::vector<bool> &is_unknown) const;

  const NodeBatches &batches;
  /// The nodes of a cell, the inner ones first.
  std::vector<int> order;
  int n_inner = 0;
  /// For each batch. With the cell matrix [A B; C D]: the rows of [A⁻¹; −C A⁻¹], then of −A⁻¹B.
  std::vector<double> factors;
  /// Ghosts included.
  std::vector<std::int32_t> known_nodes;
  std::optional<PatchCondensation> faces;
  mutable NodeVector sums;
  mutable std::vector<double> inner_values;
};

} // namespace adelm
