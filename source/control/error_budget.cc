#include <adelm/control/error_budget.h>

#include <algorithm>
#include <cmath>

namespace adelm {

namespace {

// All these only save time: the estimate at an output time decides.
/// Short steps need more than their share of time, as a projection costs the same however short.
/// The n-th gets at least this over n.
constexpr double share_by_count = 0.1;
/// Errors that add up would have a share of t/T due, and errors that fade all of it at once. This
/// power of t/T lies between, with a start that is not too small.
constexpr double power_of_time = 0.3;
constexpr double least_due = 0.35;
constexpr double most_due = 0.98;
constexpr double aimed_share_of_replay = 0.6;
constexpr double most_tightening = 100;

} // namespace

Allowance allowance_for(const Settings &settings, const RunState &state, const Interval run,
                        const double end_of_step, const bool ends_at_output) {
  Allowance allowed = {settings.tolerance * state.outputs.tightening, state.size.scale,
                       settings.reference_scale.has_value()};
  allowed.ends_at_output = ends_at_output;
  if (!allowed.is_scale_given && !ends_at_output)
    allowed.scale = std::max(allowed.scale, state.size.forecast);
  const double duration = run.upper - run.lower;
  if (duration == 0)
    return allowed;
  const double start = state.levels[0].time;
  const double step = end_of_step - start;
  const double by_count = share_by_count / static_cast<double>(state.paths.n_projections + 1);
  allowed.share_of_rest = std::max(step / std::max(run.upper - start, step), by_count);
  allowed.share_of_run = std::max(step / duration, by_count / 2);
  allowed.share_due =
      most_due *
      std::clamp(std::pow((end_of_step - run.lower) / duration, power_of_time), least_due, 1.0);
  return allowed;
}

double tightening_for(const double excess, const double misjudged) {
  if (excess <= 0.8 * misjudged)
    return 1;
  const double factor = std::clamp(aimed_share_of_replay * misjudged / excess, 1 / most_tightening,
                                   aimed_share_of_replay);
  // To a quarter of an octave, so that rounding errors do not steer a run.
  return std::exp2(std::floor(4 * std::log2(factor) + 0.3) / 4);
}

} // namespace adelm
