#pragma once

#include <adelm/fem/space.h>

#include <cstdint>
#include <memory>
#include <vector>

namespace adelm {

/// What the cells of this rank add to one row of a matrix, by local numbers of nodes.
struct SparseRow {
  void add(std::int32_t column, double value);

  std::vector<std::int32_t> columns;
  std::vector<double> values;
};

/// Trilinos' smoothed aggregation (ML), for a symmetric positive definite matrix.
class Multigrid {
public:
  /// Collective. One row for each node, ghosts included. Global numbers must fit an int.
  Multigrid(const Space &space, std::vector<SparseRow> rows);
  ~Multigrid();

  /// Collective. One V-cycle from zero, on the owned nodes alone.
  void cycle(NodeVector &right_hand_side, NodeVector &result) const;

private:
  struct Hierarchy;
  std::unique_ptr<Hierarchy> hierarchy;
};

} // namespace adelm
