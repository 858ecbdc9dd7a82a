#pragma once

#include <adelm/solver.h>

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <string>
#include <vector>

namespace adelm::testing {

inline constexpr double pi = std::numbers::pi;

inline Field formula(const std::string &text) {
  return Expression{text};
}

/// The statistics of all steps that stand, with output at equal intervals.
inline std::vector<Statistics> run(Solver &solver, const double end_time, const int n_outputs = 1) {
  solver.advance_to(0);
  std::vector<Statistics> rows = {solver.statistics()};
  for (int output = 1; output <= n_outputs; ++output)
    for (bool has_arrived = false; !has_arrived;) {
      has_arrived = solver.step_towards(end_time * output / n_outputs);
      std::erase_if(rows,
                    [&](const Statistics &row) { return row.step >= solver.statistics().step; });
      rows.push_back(solver.statistics());
    }
  return rows;
}

/// The same for a run that must keep its tolerance.
inline std::vector<Statistics> run(const Problem &problem, const Settings &settings = {},
                                   const int n_outputs = 1) {
  Solver solver(problem, settings);
  std::vector<Statistics> rows = run(solver, problem.end_time, n_outputs);
  EXPECT_EQ(solver.shortfall(), "");
  return rows;
}

/// The largest change of mass that the budget does not explain.
inline double largest_defect(const std::vector<Statistics> &rows) {
  double largest = 0;
  for (const Statistics &row : rows)
    largest = std::max(largest, std::abs(row.mass - rows[0].mass - row.mass_from_boundary -
                                         row.mass_from_source - row.mass_from_reaction));
  return largest;
}

/// At the centres of n × n squares that fill the unit square.
inline std::vector<double> sample(const Solver &solver, const int n) {
  std::vector<Point> points;
  for (int j = 0; j < n; ++j)
    for (int i = 0; i < n; ++i)
      points.push_back({(i + 0.5) / n, (j + 0.5) / n, 0});
  return solver.values_at(points);
}

} // namespace adelm::testing
