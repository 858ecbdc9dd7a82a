#pragma once

#include <adelm/formulas/expression_graph.h>

namespace adelm {

/// Where a formula that varies along one axis alone passes a level.
struct LevelSet {
  ExpressionGraph formula;
  int axis = 0;
  /// Empty for all whole numbers.
  std::optional<double> level;
};

struct Crossing {
  double coordinate;
  /// How far the formula is from the level there.
  double miss;
};

/// The first crossings in a region, ascending and to the last bit. One that touches the level on
/// its way may come twice, a rounding apart.
std::vector<Crossing> find_crossings(const LevelSet &set, const Region &region, std::size_t limit);

} // namespace adelm
