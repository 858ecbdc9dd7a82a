#include "runs.h"

#include <algorithm>
#include <numbers>

using namespace adelm;

namespace {

/// Inputs on which other solvers have failed, under each error control and with each tracer.
class Transport
    : public WithMeshes,
      public testing::WithParamInterface<std::tuple<Settings::ErrorControl, Settings::Tracer>> {
protected:
  /// The degree, the level and the step are those of a fixed run; the others start from them.
  Settings settings(const int degree, const int level, const double step) const {
    Settings result = control == Settings::ErrorControl::energy ? by_energy(1e-5, 1e-3)
                      : control == Settings::ErrorControl::none ? fixed(degree, level, step)
                                                                : to_tolerance(1e-2);
    result.degree = degree;
    result.time_step = result.maximum_time_step = step;
    result.tracer = std::get<1>(GetParam());
    return result;
  }

  /// For solutions with jumps, of which only some points are checked.
  std::vector<double> values_at_end(const Problem &problem, const int level,
                                    const std::vector<Point> &points) const {
    Settings limited = settings(2, level, problem.end_time);
    limited.initial_refinement = limited.maximum_refinement = level;
    Solver solver(problem, limited);
    solver.advance_to(problem.end_time);
    return solver.values_at(points);
  }

  const Settings::ErrorControl control = std::get<0>(GetParam());
};

TEST_P(Transport, FeetOnFacesAreFound) {
  for (const double speed : {0.0, 1.0}) {
    Problem problem =
        with_solution(2, formula("1 + exp(-((x-0.25-{0}*t)^2 + (y-0.5)^2)/0.005)", speed));
    problem.velocity = formula("{}; 0", speed);
    problem.end_time = 0.25;
    const Solver solver = solved(problem, settings(3, 4, 1.0 / 16));
    EXPECT_LT(solver.statistics().error.value(), 1e-2);
    std::vector<Point> vertices;
    for (int i = 0; i <= 64; ++i)
      for (int j = 0; j <= 64; ++j)
        vertices.push_back({i / 64.0, j / 64.0});
    for (const double value : solver.values_at(vertices))
      ASSERT_GT(value, 0.8);
  }
}

// The formula for the boundary value is right on the two inflow sides alone.
TEST_P(Transport, InflowAtACornerTakesTheValueOfItsTime) {
  for (const double diffusivity : {0.0, 1e-3}) {
    Problem problem = with_solution(2, {"1 + x - y + 2*t*(x-y) - (x+y)*(x-y)"});
    problem.boundary_value =
        Expression{"1 + x - y + 2*t*(x-y) - (x+y)*(x-y) + if(x<1 && y<1, 1000*x*y, 0)"};
    problem.velocity = Expression{"1; 1"};
    problem.diffusivity = diffusivity;
    problem.value_boundaries = {diffusivity > 0 ? "all" : "inflow"};
    problem.end_time = 15.0 / 16;
    EXPECT_LT(final_error(problem, settings(2, 4, 5.0 / 16)),
              control == Settings::ErrorControl::tolerance ? 1e-2 : 1e-9);
  }
}

TEST_P(Transport, PathEndsAtAHoleThatItWouldCross) {
  Problem problem;
  problem.domain = domain_of({2, 4, 0, true});
  problem.velocity = Expression{"1; 0"};
  problem.initial_value = 2;
  problem.boundary_value = Expression{"x > 0.1"};
  problem.end_time = 0.75;
  const std::vector<double> values =
      values_at_end(problem, 3, {{0.9, 0.375}, {0.9, 0.75}, {0.6, 0.75}, {0.375, 0.375}});
  EXPECT_NEAR(values[0], 1, 1e-2);
  EXPECT_NEAR(values[1], 2, 1e-2);
  EXPECT_NEAR(values[2], 0, 1e-2);
  EXPECT_TRUE(std::isnan(values[3]));
}

TEST_P(Transport, PathEndsAtItsFirstExitThoughItWouldComeBack) {
  Problem problem = rotating_gaussian(1, 0);
  problem.initial_value = 1;
  problem.boundary_value = 0;
  problem.end_time = 2 * std::numbers::pi;
  const std::vector<double> values = values_at_end(problem, 3, {{0.3, 0.3}, {0.97, -0.97}});
  EXPECT_NEAR(values[0], 1, 2e-2);
  EXPECT_NEAR(values[1], 0, 2e-2);
}

TEST_P(Transport, BlobWrapsThroughAPeriodicCorner) {
  Problem problem = with_solution(2, {"exp(-12*(sin(pi*(x-0.7-t))^2 + sin(pi*(y-0.7-t))^2))"});
  problem.domain.periodic = {true, true};
  problem.velocity = Expression{"1; 1"};
  for (const double step : {0.1, 2.1}) {
    problem.end_time = 3 * step;
    EXPECT_LT(final_error(problem, settings(3, 4, step)), step > 1 ? 5e-2 : 1e-2);
  }
}

std::string name_of(const testing::TestParamInfo<Transport::ParamType> &info) {
  return std::string(std::array{"Tolerance", "Energy", "Fixed"}[int(std::get<0>(info.param))]) +
         std::array{"Adaptive", "VolumePreserving"}[int(std::get<1>(info.param))];
}

INSTANTIATE_TEST_SUITE_P(Controls, Transport,
                         testing::Combine(testing::Values(Settings::ErrorControl::tolerance,
                                                          Settings::ErrorControl::energy,
                                                          Settings::ErrorControl::none),
                                          testing::Values(Settings::Tracer::adaptive,
                                                          Settings::Tracer::volume_preserving)),
                         name_of);

// On cells of width ¼ the Courant number goes from 0 at the centre to ¼ in the corners.
TEST(ShortSteps, DoNotGainEnergy) {
  Problem problem = rotating_gaussian(0.15, 0);
  problem.boundary_value = 0;
  Settings energy = by_energy(1, 1);
  energy.degree = 2;
  energy.initial_refinement = energy.maximum_refinement = 3;
  for (auto [settings, n_steps] : {std::pair(fixed(2, 3, 1), 2000),
                                   {fixed(4, 3, 1), 200},
                                   {energy, 200},
                                   {to_tolerance(3e-2), 300}}) {
    problem.end_time = n_steps * 0.045;
    settings.time_step = settings.maximum_time_step = 0.045;
    Solver solver(problem, settings);
    solver.advance_to(0);
    const double initial_norm = solver.statistics().norm;
    double largest = 0;
    while (!solver.step_towards(problem.end_time))
      largest = std::max(largest, solver.statistics().norm);
    EXPECT_GE(solver.statistics().step, n_steps);
    EXPECT_LT(largest, 1.005 * initial_norm);
    EXPECT_LT(solver.statistics().norm, 1.001 * initial_norm);
    EXPECT_EQ(solver.shortfall(), "");
  }
}

TEST(StiffJump, DoesNotRing) {
  Problem problem;
  problem.dimension = 1;
  problem.initial_value = Expression{"x < 0.5"};
  problem.diffusivity = 1;
  const double step = 100.0 / (256 * 256);
  problem.end_time = 8 * step;
  std::vector<Point> points;
  for (int i = 0; i <= 1024; ++i)
    points.push_back({i / 1024.0});
  Settings tolerance = to_tolerance(1e-3);
  tolerance.initial_refinement = 8;
  for (const Settings &settings : {fixed(1, 8, step, 1), fixed(3, 8, step, 2), tolerance}) {
    Solver solver(problem, settings);
    for (int n = 1; n <= 8; ++n) {
      solver.advance_to(n * step);
      const std::vector<double> values = solver.values_at(points);
      double variation = 0;
      for (std::size_t i = 1; i < values.size(); ++i)
        variation += std::abs(values[i] - values[i - 1]);
      EXPECT_LT(variation, 1.01) << "after step " << n;
    }
  }
}

} // namespace
