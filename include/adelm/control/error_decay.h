#pragma once

#include <adelm/fem/cell_samples.h>
#include <adelm/fem/step_plan.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace adelm {

/// What diffusion leaves of an error on the scale of a cell. The factors are those of amplitudes.
struct ErrorDecay {
  ErrorDecay(const CellSamples &cell, const StepPlan &plan, const double time_to_output) {
    const int degree = plan.element->degree;
    const double unit_rate =
        cell.diffusivity * std::pow(std::numbers::pi / cell.size.longest_side, 2);
    shortest_wave_rate = unit_rate * degree * degree;
    // An error that is orthogonal to the polynomials has little in waves three times the shortest.
    const double rate = unit_rate * std::pow(std::max(1.0, degree / 3.0), 2);
    in_step = 1 / (1 + rate * plan.step());
    double stage = 1 / cell.rate;
    if (plan.leaps) {
      for (int i = 0; cell.has_own_rates && i < cell.n_points; ++i)
        stage += plan.element->weights[i] * (1 / cell.rate_at(i) - 1 / cell.rate);
      after_first_stage = std::pow(1 + rate * stage * (1 / stage_of_leap - 1) / 2, -2);
    }
    in_solve = after_first_stage / (1 + shortest_wave_rate * stage);
    // A mesh also lets long waves diffuse at slightly wrong rates, the more so the lower the
    // degree.
    until_output = std::max(1 / (1 + rate * time_to_output), 1.0 / power(3, degree - 1));
    const double spreading = 1 + 2.5 * unit_rate * (plan.step() + time_to_output);
    of_misplaced_mass = (1 - in_solve * until_output) / std::sqrt(std::sqrt(spreading));
  }

  double shortest_wave_rate;
  /// Of the part of the right-hand side that the cell cannot hold.
  double in_solve;
  /// The part of that which is due to the later stages of a leap.
  double after_first_stage = 1;
  double in_step;
  double until_output;
  /// Quadrature misplaces mass, which spreads but does not vanish: along a front, its norm falls
  /// with the fourth root of time. Where diffusion is weak it is part of the cell's own error.
  double of_misplaced_mass;
};

} // namespace adelm
