#pragma once

#include <adelm/evaluation/evaluator.h>

#include <vector>

namespace adelm {

/// A place where a field changes over a shorter length or time than plain sampling would notice.
struct Feature {
  /// At the peak of a bump, and inside a plateau.
  Point position = {};
  double time = 0;
  /// Samples this far apart, along a line in any direction, see the feature. Infinite if it is
  /// narrow in time alone.
  double width = 0;
  /// The same in time. Infinite if it is narrow in space alone.
  double duration = 0;
  /// The span of time for which this entry stands.
  Interval lifetime;
  /// How far the field departs from its surroundings.
  double amplitude = 0;
  /// False along an axis on which plain samples see it.
  std::array<bool, 3> is_narrow = {true, true, true};
};

/// Finds the bumps, plateaus, ridges and pulses in a region that samples `spacing` apart in space
/// and `interval` apart in time could miss altogether. A lone jump or front is seen from both of
/// its sides, and is none. The result is deterministic and has a few thousand entries at most.
/// The field must hold the region's times. Departures below `negligible` are passed over. Give one
/// where the size of the solution is known: the far tail of a Gaussian, on a boundary that sees
/// nothing else of it, is slow to search and full of brief pulses.
std::vector<Feature> find_features(const Evaluator &field, int dimension, const Region &region,
                                   double spacing, double interval, double negligible = 0);

} // namespace adelm
