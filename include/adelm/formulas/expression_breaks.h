#pragma once

#include <adelm/formulas/level_crossings.h>

namespace adelm {

/// Where a formula jumps or kinks within a domain.
class ExpressionBreaks {
public:
  ExpressionBreaks(const ExpressionGraph &graph, const Region &domain);

  /// Evaluator::breaks(), without those of the data that the formula uses.
  std::vector<double> along(int axis, const Region &region) const;

  bool is_continuous() const { return continuous; }
  /// False if some jump or kink may lie elsewhere than on the planes that are reported.
  bool is_smooth_between() const { return smooth_between; }

private:
  class Analysis;

  std::vector<LevelSet> planes;
  bool continuous = true;
  bool smooth_between = true;
};

} // namespace adelm
