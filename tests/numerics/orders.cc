#include "runs.h"

#include <numbers>

using namespace adelm;

namespace {

class SpaceOrder : public testing::TestWithParam<std::tuple<int, int>> {
protected:
  /// Between two meshes that are fine enough to show it, and coarse enough to be above rounding.
  double order(const Problem &problem, const double step) const {
    const int level = degree > (dimension == 3 ? 2 : 5) ? 1 : dimension == 3 || degree > 4 ? 2 : 3;
    return std::log2(final_error(problem, fixed(degree, level, step)) /
                     final_error(problem, fixed(degree, level + 1, step)));
  }

  const int dimension = std::get<0>(GetParam());
  const int degree = std::get<1>(GetParam());
};

TEST_P(SpaceOrder, IsOneAboveTheDegreeInTransport) {
  Problem problem = with_solution(dimension, {"sin(3*(x-t/(1+t^2)) + 2*y*exp(-t) - z)"});
  problem.velocity = vector_field(dimension, {"(1-t^2)/(1+t^2)^2", "y", "0"});
  problem.end_time = 0.4;
  EXPECT_NEAR(order(problem, 0.2), degree + 1, 0.4);
}

// Diffusion acts on this solution alike at all times, so the step adds no error.
TEST_P(SpaceOrder, IsOneAboveTheDegreeWithDiffusion) {
  Problem problem = with_solution(dimension, {"t + sin(3*x + 2*y - z)"});
  problem.diffusivity = 0.5;
  problem.source = formula("1 + {}*sin(3*x + 2*y - z)", std::array{4.5, 6.5, 7.0}[dimension - 1]);
  problem.value_boundaries = {"all"};
  EXPECT_NEAR(order(problem, 0.5), degree + 1, 0.4);
}

INSTANTIATE_TEST_SUITE_P(ByDimensionAndDegree, SpaceOrder,
                         testing::Combine(testing::Range(1, 4), testing::Range(1, 7)));

class TimeOrder : public testing::TestWithParam<int> {
protected:
  /// Each output time ends a step. Their lengths drift by a factor 2, and alternate by 1.5.
  double error_of_uneven_steps(const Problem &problem, const int level, const int n_steps) const {
    Solver solver(problem, fixed(6, level, 1, GetParam()));
    for (int i = 1; i <= n_steps; ++i) {
      const double s = (i + 0.2 * (i % 2)) / n_steps;
      solver.advance_to(s * (2 + s) / 3);
    }
    EXPECT_EQ(solver.statistics().step, n_steps);
    return solver.statistics().error.value();
  }

  static Problem swaying_wave() {
    Problem problem = with_solution(1, {"exp(-2*t)*sin(2*pi*(x - sin(3*t)))"});
    problem.domain.periodic[0] = true;
    problem.velocity = Expression{"3*cos(3*t)"};
    problem.diffusivity = 0.5 / (std::numbers::pi * std::numbers::pi);
    return problem;
  }
};

TEST_P(TimeOrder, IsNominalWithEvenSteps) {
  const auto error = [](const int n_steps) {
    return final_error(swaying_wave(), fixed(6, 5, 1.0 / n_steps, GetParam()));
  };
  EXPECT_NEAR(std::log2(error(24) / error(48)), GetParam(), 0.3);
}

TEST_P(TimeOrder, IsNominalWithUnevenSteps) {
  EXPECT_NEAR(std::log2(error_of_uneven_steps(swaying_wave(), 5, 24) /
                        error_of_uneven_steps(swaying_wave(), 5, 48)),
              GetParam(), 0.3);
}

// Kelvin's wave: its crests are tilted, and it decays the faster the closer they come.
TEST_P(TimeOrder, IsNominalInGrowingShear) {
  Problem problem = with_solution(2, {"exp(-(t + t^5/5))*sin(x - t^2*y)"});
  problem.domain.upper_corner = {2 * std::numbers::pi, 2};
  problem.domain.periodic[0] = true;
  problem.velocity = Expression{"2*t*y; 0"};
  problem.diffusivity = 1;
  problem.value_boundaries = {"all"};
  EXPECT_GT(
      std::log2(error_of_uneven_steps(problem, 2, 16) / error_of_uneven_steps(problem, 2, 32)),
      GetParam() - 0.4);
}

INSTANTIATE_TEST_SUITE_P(ByOrder, TimeOrder, testing::Range(1, 6));

} // namespace
