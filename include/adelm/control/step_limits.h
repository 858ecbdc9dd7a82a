#pragma once

#include <adelm/fem/context.h>
#include <adelm/problem/survey.h>

#include <optional>
#include <vector>

namespace adelm {

/// The end of the first of the equal steps, none longer than `step`, that lead to an output time.
double end_of_even_step(double time, double step, double output_time);

/// Limits on a step that no indicator could set. Paths see all that happens within a step, but
/// diffusion is taken at its end alone, so the end must be able to stand for the whole.
class StepLimits {
public:
  /// Collective.
  explicit StepLimits(const Context &context);

  /// Collective. Shortens a step from `time`. An error below `negligible` does not matter.
  double shorten(double time, double step, double negligible);

  /// Collective. The rates of the flow within a span of time that is held.
  FlowRates rates(Interval span);

  /// The time in which diffusion damps the longest wave; infinite without diffusion.
  double memory() const;
  double shortest(double time) const;
  /// See TimeIndicator::Circumstances.
  bool is_rigid();

private:
  /// A field that changes in time, at some points.
  struct Watch {
    const Coefficient *field;
    PointList points;
    std::vector<int> boundary_ids = {};
    /// The root mean square of its range over the run.
    double range = 0;
  };

  std::vector<double> evaluate(const Watch &watch, double time) const;
  /// Collective. True if a field turns back within the step, unseen from its ends.
  bool turns_back(const Watch &watch, double time, double step, double negligible) const;
  double by_features(double time, double step);

  const Context &context;
  const Model &model;
  const PointList points;
  /// True if only the boundaries tell one place from another.
  const bool is_homogeneous;
  std::optional<FlowRates> steady_rates;
  std::vector<Watch> watches;
  double typical_diffusivity = 0;
};

} // namespace adelm
