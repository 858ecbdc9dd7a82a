#include "known_problems.h"

#include <adelm/solver.h>

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <ctime>

namespace adelm {

namespace {

struct Samples {
  /// A lattice rule whose strides are powers of the plastic number of the dimension.
  Samples(const KnownProblem &known, const int n) : known(known) {
    const double base = std::array{1.6180339887498949, 1.324717957244746,
                                   1.2207440846057596}[known.problem.dimension - 1];
    for (int i = 0; i < n; ++i) {
      Point xi = {};
      for (int d = 0; d < 3; ++d)
        xi[d] = std::fmod(0.43 + i / std::pow(base, d + 1), 1);
      const auto [x, weight] = known.sample(xi);
      points.push_back(x);
      weights.push_back(weight / n);
    }
  }

  /// Of the solution from some values, or from zero.
  double distance(const double time, const std::vector<double> &values = {}) const {
    double square = 0;
    for (std::size_t i = 0; i < points.size(); ++i)
      square += weights[i] *
                std::pow(known.solution(points[i], time) - (values.empty() ? 0 : values[i]), 2);
    return std::sqrt(square);
  }

  const KnownProblem &known;
  std::vector<Point> points;
  std::vector<double> weights;
};

unsigned from_environment(const char *name, const unsigned otherwise) {
  const char *text = std::getenv(name); // NOLINT(concurrency-mt-unsafe)
  return text != nullptr ? std::stoul(text) : otherwise;
}

/// Enough of a problem to see what it asks.
std::string description(const KnownProblem &known) {
  const Problem &p = known.problem;
  std::string text = fmt::format(
      "{} in {}D, t from {} to {}, frame {}, form {}, flux {}, steady {}, conserving {}\n"
      "corners {} and {}, periodic {}, values on {}, fluxes on {}\n",
      known.family, p.dimension, p.start_time, p.end_time, static_cast<int>(known.settings.frame),
      static_cast<int>(p.form), static_cast<int>(p.flux), p.steady_state,
      known.settings.conserve_mass, p.domain.lower_corner, p.domain.upper_corner, p.domain.periodic,
      p.value_boundaries, p.flux_boundaries);
  for (const auto &[name, field] : {std::pair("b", &p.velocity),
                                    {"ε", &p.diffusivity},
                                    {"c", &p.reaction},
                                    {"f", &p.source},
                                    {"m", &p.capacity},
                                    {"u0", &p.initial_value},
                                    {"value", &p.boundary_value},
                                    {"g", &p.boundary_flux},
                                    {"α", &p.transfer_coefficient}})
    if (const auto *formula = std::get_if<Expression>(&field->definition))
      text += fmt::format("{} = {}\n", name, formula->text);
    else if (const auto *number = std::get_if<double>(&field->definition))
      text += fmt::format("{} = {}\n", name, *number);
  return text;
}

class Promise : public testing::TestWithParam<unsigned> {};

TEST_P(Promise, ErrorIsBelowEstimateAndEstimateBelowTolerance) {
  const KnownProblem known = random_problem(GetParam());
  const Problem &problem = known.problem;
  if (from_environment("ADELM_SEEDS", 0) == 1)
    std::cout << description(known) << std::flush;
  const Samples many(known, 30000);
  const Samples few(known, 4000);

  const std::clock_t start = std::clock();
  Solver solver(problem, known.settings);
  solver.advance_to(problem.start_time);
  const double initial_mass = problem.steady_state ? 0 : solver.statistics().mass;
  double scale = problem.steady_state ? 0 : many.distance(problem.start_time);
  double error = 0;
  double estimate = 0;
  double unexplained = 0;
  double largest_entry = 0;
  auto look = known.looks.begin();
  for (int output = 1; output <= known.n_outputs; ++output) {
    const double time = std::lerp(problem.start_time, problem.end_time,
                                  static_cast<double>(output) / known.n_outputs);
    for (; look != known.looks.end() && *look < time; ++look)
      scale = std::max(scale, few.distance(*look));
    scale = std::max({scale, many.distance(time), 1e-200});
    solver.advance_to(time);
    const Statistics &now = solver.statistics();
    const double last_error = many.distance(time, solver.values_at(many.points)) / scale;
    error = std::max(error, last_error);
    estimate = std::max(estimate, now.estimated_error.value_or(0));
    double rest = initial_mass - (problem.steady_state ? 0 : now.mass);
    for (const double entry : {now.mass_from_boundary, now.mass_from_source, now.mass_from_reaction,
                               now.mass_from_divergence}) {
      rest += entry;
      largest_entry = std::max(
          {largest_entry, std::abs(entry), std::abs(now.mass), std::abs(initial_mass), 1e-200});
    }
    unexplained = std::max(unexplained, std::abs(rest) / largest_entry);
    if (from_environment("ADELM_SEEDS", 0) == 1)
      fmt::print("at {}: error {:.2e}, estimate {:.2e}, mass {:.3e} of which {:.3e} unexplained\n",
                 time, last_error, now.estimated_error.value_or(0), now.mass, rest);
  }
  fmt::print("case,{},{},{},{},{:.2e},{:.2e},{:.2e},{:.1e},{},{},{:.2f},{}\n", GetParam(),
             known.family, problem.dimension, known.n_outputs, known.settings.tolerance, error,
             estimate, unexplained, solver.statistics().step, solver.statistics().unknowns,
             static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC,
             solver.shortfall().empty() ? 0 : 3);
  EXPECT_EQ(solver.shortfall(), "");
  EXPECT_LE(error, known.settings.tolerance);
  EXPECT_LE(estimate, known.settings.tolerance);
  // The sampled error is itself uncertain, and rounding is no part of the estimate.
  EXPECT_LE(error, 1.1 * estimate + 2 * known.uncertainty + 1e-11);
}

const unsigned first_seed = from_environment("ADELM_FIRST_SEED", 0);
INSTANTIATE_TEST_SUITE_P(Seeds, Promise,
                         testing::Range(first_seed,
                                        first_seed + from_environment("ADELM_SEEDS", 20)));

} // namespace

} // namespace adelm
