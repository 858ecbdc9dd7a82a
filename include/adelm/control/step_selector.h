#pragma once

#include <adelm/control/run_state.h>

namespace adelm {

/// The errors in time of a step, over what it was allowed.
struct TimeVerdict {
  double step = 0;
  /// The power of the step with which they grow.
  int power = 2;
  double ratio = 0;
  /// For the order below; zero if it is not known.
  double cruder_ratio = 0;
  /// The share of the error that diffusion leaves at the output time.
  double survival = 1;
  double time_to_output = 0;

  bool is_acceptable() const { return ratio <= (time_to_output > 0 ? 1.6 : 1); }
  /// The step to try in its place.
  double shorter_step(int n_earlier_rejections) const;
};

/// Sets the next step and its order, after a step that was accepted.
void choose_next_step(const TimeVerdict &verdict, int highest_order, ControlState &control);

/// Rounds to one of sixteen lengths per octave, so that rounding errors do not steer a run.
double rounded_step(double step);

} // namespace adelm
