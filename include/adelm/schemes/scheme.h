#pragma once

#include <adelm/characteristics/context.h>
#include <adelm/integrators/evolution.h>
#include <adelm/schemes/run_state.h>

#include <cmath>
#include <optional>

namespace adelm {

/// What a step may take of the tolerance.
struct Allowance {
  /// The error allowed at the next output time, given the norm of the new solution.
  double whole(const double norm) const {
    return tolerance * (is_scale_given ? scale : std::max(scale, norm));
  }

  /// See allowed_after_fading().
  Allowance after_fading(const double norm, const double largest_norm, const double growth) const {
    Allowance faded = *this;
    if (const double of_whole = whole(largest_norm); tolerance * norm < of_whole)
      faded.tolerance *= allowed_after_fading(of_whole, tolerance * norm, growth) / of_whole;
    return faded;
  }

  double tolerance = 0;
  double scale = 0;
  bool is_scale_given = false;
  /// The step's share of the time that is left, and of the whole run.
  double share_of_rest = 1;
  double share_of_run = 1;
  /// The share of the whole that may be in use at the step's end.
  double share_due = 1;
  bool ends_at_output = true;
};

/// One try at a step.
struct Trial {
  /// With the step taken if it fits, and otherwise with what the next try should do differently.
  RunState state;
  bool fits = false;
};

/// One way to take steps under ErrorControl::tolerance. It solves, estimates its error against
/// something that the solution did not use, and books its mass fluxes. All is collective.
class Scheme {
public:
  virtual ~Scheme() = default;

  /// The end of its next step, which is not after `latest`. Nothing if it cannot take that step.
  virtual std::optional<double> plan(const RunState &state, double latest) = 0;
  /// For the step that it has just planned.
  virtual Trial attempt(const RunState &state, Interval step, const Allowance &allowed) = 0;
};

/// The end of the first of the equal steps, none longer than `step`, that lead to a later time.
inline double end_of_even_step(const double time, const double step, const double later) {
  const double n = std::ceil((later - time) / step * (1 - 1e-9));
  return n <= 1 ? later : time + (later - time) / n;
}

/// No step is shorter, lest it be lost in the rounding of its time.
inline double shortest_step(const Model &model, const double time) {
  return std::max(1e-12 * model.duration(), 1e-14 * std::abs(time));
}

} // namespace adelm
