#pragma once

#include <adelm/characteristics/context.h>
#include <adelm/characteristics/step_plan.h>

namespace adelm {

/// A probe that the new mesh must look at, since something narrow may have been carried there, or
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

  /// An old cell whose content has left the domain.
  struct Escape {
    /// The norm of its variation in L2, and its shortest side.
    double variation;
    double side;
    /// How far it would have gone on by the time of the plan.
    double distance;
  };

  /// Collective. The times of the plan must be held. `latest` is the solution to be followed.
  Witnesses(Context &context, const StepPlan &plan, const TimeLevel &latest,
            const Thresholds &thresholds);

  /// Collective. Those in the cells of this rank, merged to one for each cell of a level. So no
  /// rank gathers more than a few for each of its cells, wherever they come from.
  std::vector<Witness> within(const CellList &mesh, int level) const;

  /// Of the old cells of this rank.
  std::vector<Escape> escapes;

private:
  /// Not yet in any tree: its levels count from a cell with these sides.
  struct Traveller {
    Witness witness;
    Point sides = {};
  };

  void follow_old_cells(const TimeLevel &latest, const Thresholds &thresholds);
  void follow_features(double from);
  void mark_fixed_features(double from);
  /// Collective. To the time of the plan.
  Paths trace(const PointList &points, double from, std::span<const double> scales) const;
  void add(const Point &x, const Traveller &traveller);
  void locate(const std::shared_ptr<const Geometry> &geometry) const;

  Context &context;
  const double time;
  const int degree;
  PointList positions;
  std::vector<Traveller> travellers;
  /// Sorted by key.
  mutable std::vector<Witness> located;
  mutable std::shared_ptr<const Geometry> located_in;
};

} // namespace adelm
