#include "known_problems.h"

#include <adelm/solver.h>

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>

namespace adelm {

namespace {

/// A lattice rule whose strides are powers of the plastic number of the dimension.
std::vector<Point> spread_points(const Problem &problem) {
  const double base =
      std::array{1.6180339887498949, 1.324717957244746, 1.2207440846057596}[problem.dimension - 1];
  std::vector<Point> points(30000);
  for (std::size_t i = 0; i < points.size(); ++i)
    for (int d = 0; d < problem.dimension; ++d)
      points[i][d] = std::lerp(problem.domain.lower_corner[d], problem.domain.upper_corner[d],
                               std::fmod(0.5 + static_cast<double>(i) / std::pow(base, d + 1), 1));
  return points;
}

double distance(const KnownProblem &known, const std::vector<Point> &points, const double time,
                const std::vector<double> &values) {
  double square = 0;
  for (std::size_t i = 0; i < points.size(); ++i)
    square += std::pow(known.solution(points[i], time) - (values.empty() ? 0 : values[i]), 2);
  return std::sqrt(square);
}

unsigned from_environment(const char *name, const unsigned otherwise) {
  const char *text = std::getenv(name); // NOLINT(concurrency-mt-unsafe)
  return text != nullptr ? std::stoul(text) : otherwise;
}

class Promise : public testing::TestWithParam<unsigned> {};

TEST_P(Promise, ErrorIsBelowEstimateAndEstimateBelowTolerance) {
  const KnownProblem known = random_problem(GetParam());
  const Problem &problem = known.problem;
  const std::vector<Point> points = spread_points(problem);
  const auto time_of = [&](const int i, const int n) {
    return std::lerp(problem.start_time, problem.end_time, static_cast<double>(i) / n);
  };
  const int n_looks = std::max(1, 16 / known.n_outputs);

  Solver solver(problem, known.settings);
  double scale = distance(known, points, problem.start_time, {});
  double error = 0;
  double estimate = 0;
  for (int output = 1; output <= known.n_outputs; ++output) {
    for (int look = 0; look < n_looks; ++look)
      scale = std::max(
          scale,
          distance(known, points, time_of(output * n_looks - look, known.n_outputs * n_looks), {}));
    const double time = time_of(output, known.n_outputs);
    solver.advance_to(time);
    error = std::max(error, distance(known, points, time, solver.values_at(points)) / scale);
    estimate = std::max(estimate, solver.statistics().estimated_error.value_or(0));
  }
  fmt::print("case,{},{},{},{},{:.2e},{:.2e},{:.2e},{},{}\n", GetParam(), known.family,
             problem.dimension, known.n_outputs, known.settings.tolerance, error, estimate,
             solver.statistics().step, solver.statistics().unknowns);
  EXPECT_EQ(solver.shortfall(), "");
  EXPECT_LE(error, known.settings.tolerance);
  EXPECT_LE(estimate, known.settings.tolerance);
  // The sampled error is itself uncertain, and rounding is no part of the estimate.
  EXPECT_LE(error, 1.1 * estimate + 1e-11);
}

const unsigned first_seed = from_environment("ADELM_FIRST_SEED", 0);
INSTANTIATE_TEST_SUITE_P(Seeds, Promise,
                         testing::Range(first_seed,
                                        first_seed + from_environment("ADELM_SEEDS", 20)));

} // namespace

} // namespace adelm
