#pragma once

#include <adelm/integrators/shifted_solver.h>
#include <adelm/problem/narrow_scales.h>

#include <algorithm>
#include <cmath>

namespace adelm {

/// What has faded may grow again, by `growth` at most, so it must be right in proportion to itself.
inline double allowed_after_fading(const double of_whole, const double of_present,
                                   const double growth) {
  return std::clamp(of_present, of_whole / growth, of_whole);
}

/// How a solution is to be advanced over a step.
struct TimeAccuracy {
  /// The error allowed to the whole step, given the largest norm so far and the present one.
  double allowed(const double largest, const double present) const {
    return allowed_after_fading(std::max(absolute, relative * largest), of_present * present,
                                later_growth);
  }

  double absolute = 0;
  double relative = 0;
  /// What may grow by this factor must be right to this share of itself.
  double later_growth = 1;
  double of_present = 0;
  /// The share of the amount ∫|m u| that the mass budget may leave unexplained; zero for no budget.
  double of_mass = 0;
  int highest_order = 4;
  double longest_substep = std::numeric_limits<double>::infinity();
  /// Shortens the first substep, so that two solutions share no time levels.
  double first_share = 1;
  /// On the lengths that the data allow, so that two solutions do not share their errors there.
  double slack = 1;
  /// On the errors of linear systems, which are all that the mass budget cannot explain.
  double solver_tightening = 1;
};

/// A solution on its way through a step.
struct Evolution {
  NodeVector values;
  /// As the step found them.
  NodeVector start = {};
  /// This rank's part.
  MassFluxes fluxes = {};
  /// Of the latest values, and of any so far.
  double norm = 0;
  double largest_norm = 0;
  /// The sum of the estimated local errors, as far as they last to the end of the step.
  double time_error = 0;
  /// The integral of the largest rate of growth.
  double growth_exponent = 0;
  std::int64_t n_substeps = 0;
  int order = 0;

  /// Of any part of the solution. Its square stays finite.
  double most_growth() const { return std::exp(std::min(growth_exponent, 100.0)); }
  /// Growth is then left to the caller: it may be that of the problem, or of too coarse a mesh.
  bool has_overflowed() const { return !(norm < 1e140); }
};

/// Is shown the solution at the start of a step, at times inside it, and at its end.
class Observer {
public:
  virtual ~Observer() = default;
  /// Collective.
  virtual void record(double time, NodeVector &values) = 0;
  /// The same on all ranks.
  virtual bool needs_brief_shapes() const = 0;
};

/// What an integrator works with. All its functions are collective.
struct Integration {
  /// Sets the fixed nodes to their present values, and books the change of mass.
  void impose_given_values();
  void note_norm(double norm);

  NodalEquation &equation;
  ShiftedSolver &solver;
  Pulse &pulse;
  const SamplingSchedule &schedule;
  const Interval step;
  const TimeAccuracy accuracy;
  /// It may be null.
  Observer *const observer;
  Evolution &evolution;
};

/// Collective. Advances over the whole step. No substep passes a break of the data.
void integrate(Integration &integration);

} // namespace adelm
