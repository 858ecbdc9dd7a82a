#pragma once

#include <adelm/solver.h>

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

namespace adelm {

struct Outcome {
  double error = 0;
  double estimate = 0;
  Statistics last;
  std::string shortfall;
};

inline Problem on_unit_square(const std::string &velocity, const std::string &solution) {
  Problem problem;
  problem.velocity = Expression{velocity};
  problem.initial_value = Expression{solution};
  problem.exact_solution = Expression{solution};
  return problem;
}

inline Outcome run(const Problem &problem, const Settings &settings, const int n_outputs = 1) {
  Solver solver(problem, settings);
  Outcome outcome;
  for (int output = 1; output <= n_outputs; ++output) {
    solver.advance_to(problem.end_time * output / n_outputs);
    outcome.error = std::max(outcome.error, solver.statistics().error.value_or(1));
    outcome.estimate = std::max(outcome.estimate, solver.statistics().estimated_error.value_or(1));
  }
  outcome.last = solver.statistics();
  outcome.shortfall = solver.shortfall();
  return outcome;
}

inline Outcome expect_promise(const Problem &problem, const double tolerance,
                              const int n_outputs = 1, Settings settings = {}) {
  settings.tolerance = tolerance;
  Outcome outcome = run(problem, settings, n_outputs);
  EXPECT_EQ(outcome.shortfall, "");
  EXPECT_LE(outcome.error, outcome.estimate + 1e-11); // Rounding is no part of the estimate.
  EXPECT_LE(outcome.estimate, tolerance);
  return outcome;
}

} // namespace adelm
