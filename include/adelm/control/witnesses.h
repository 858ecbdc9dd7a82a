#pragma once

#include <adelm/control/run_state.h>
#include <adelm/fem/context.h>
#include <adelm/fem/step_plan.h>

#include <vector>

namespace adelm {

/// A point that the new mesh must look at, since something narrow may have been carried there, or
/// must resolve, since something narrow stands there.
struct Witness {
  Key key = {};
  /// In its tree.
  Point xi = {};
  /// The volume for which it speaks; zero if it only demands a level.
  double volume = 0;
  /// Of several in one place, the steepest speaks for all.
  double steepness = -1;
  /// Cells of this level or a finer one see it for themselves.
  std::int32_t seen_from_level = 0;
  /// The level of the old cell that it comes from.
  std::int32_t old_level = 0;
  std::int32_t demanded_level = 0;
};

/// The resolution of the old mesh and the narrow features of the data, carried forward with the
/// flow to the time of a plan.
class Witnesses {
public:
  struct Thresholds {
    /// An old cell is passed over if the square of its variation in L2 is below this.
    double negligible = 0;
    /// An old cell whose content stays near keeps its level if its parent's η² would be above this.
    double keep = 0;
    /// The logarithm of the factor by which the flow may have thinned what it carried.
    double thinning = 0;
  };

  /// Collective. The times of the plan must be held.
  Witnesses(Context &context, const StepPlan &plan, const RunState &state,
            const Thresholds &thresholds);

  /// Collective. Those in the cells of this rank, by key, merged to one for each cell of a level.
  /// So no rank gathers more than a few for each of its cells, wherever they come from.
  std::vector<Witness> within(const Forest &forest, int level) const;

private:
  /// Witnesses that are not yet located.
  struct Group {
    PointList points;
    std::vector<Witness> witnesses;
    void add(const Point &x, const Witness &witness) {
      points.push_back(x);
      witnesses.push_back(witness);
    }
  };

  void follow_old_cells(const RunState &state, const Thresholds &thresholds);
  void follow_features(double from);
  void mark_fixed_features(double from);
  /// Collective. Moves points to the time of the plan.
  void trace(PointList &points, double from, std::span<const double> scales) const;
  void add(const Group &group);

  Context &context;
  const StepPlan &plan;
  std::vector<Witness> all;
};

} // namespace adelm
