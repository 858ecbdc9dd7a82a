#include "runs.h"

#include <algorithm>

using namespace adelm;

namespace {

/// Steps on all ranks together, and on the first alone, which is the only one to compare.
void expect_same_as_on_one_rank(const Problem &problem, const Settings &settings,
                                const double accuracy) {
  std::vector<Point> points;
  for (int i = 1; i <= 200; ++i)
    points.push_back({std::fmod(i * 0.7549, 1), std::fmod(i * 0.5698, 1), std::fmod(i * 0.31, 1)});
  const auto run = [&](MPI_Comm communicator) {
    Solver solver(problem, settings, communicator);
    std::vector<std::tuple<double, std::int64_t, std::int64_t>> steps;
    for (bool has_arrived = false; !has_arrived;) {
      has_arrived = solver.step_towards(problem.end_time);
      const Statistics &statistics = solver.statistics();
      steps.emplace_back(statistics.time, statistics.cells, statistics.unknowns);
    }
    EXPECT_EQ(solver.shortfall(), "");
    EXPECT_LT(solver.statistics().error.value(), accuracy);
    return std::pair(steps, solver.values_at(points));
  };
  const auto [steps, values] = run(MPI_COMM_WORLD);
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  if (rank > 0)
    return;
  const auto [expected_steps, expected_values] = run(MPI_COMM_SELF);
  EXPECT_EQ(steps, expected_steps);
  const bool solves_exactly = settings.error_control != Settings::ErrorControl::tolerance;
  for (std::size_t i = 0; i < values.size(); ++i)
    if (!std::isnan(values[i]) || !std::isnan(expected_values[i])) {
      ASSERT_NEAR(values[i], expected_values[i], solves_exactly ? 1e-9 : 1e-2 * accuracy);
    }
}

using Ranks = WithMeshes;

TEST_F(Ranks, AgreeUnderATolerance) {
  expect_same_as_on_one_rank(rotating_gaussian(0.1, 1e-3), to_tolerance(1e-3), 1e-3);
}

TEST_F(Ranks, AgreeUnderEnergyControl) {
  Settings settings = by_energy(1e-5, 1e-3);
  settings.degree = 3;
  settings.time_step = 0.5;
  expect_same_as_on_one_rank(rotating_gaussian(0.1, 1e-3), settings, 5e-2);
}

TEST_F(Ranks, AgreeOnACurvedDomainWithOneCellOrNoneEach) {
  Problem problem = rotating_gaussian(0.5, 1e-2);
  problem.domain.shape = Domain::Shape::ball;
  expect_same_as_on_one_rank(problem, fixed(5, 0, 0.25, 2), 2e-2);
}

TEST_F(Ranks, AgreeWithCellsRefinedAtAPeriodicEdge) {
  Problem problem = with_solution(
      3, {"exp(-15*(sin(pi*(x-0.05-t))^2 + sin(pi*(y-0.05-t))^2 + sin(pi*(z-0.4))^2))"});
  problem.domain.periodic = {true, true, true};
  problem.velocity = Expression{"1; 1; 0"};
  problem.end_time = 0.9;
  Settings settings = to_tolerance(2e-2);
  settings.degree = 3;
  settings.maximum_time_step = 0.45;
  expect_same_as_on_one_rank(problem, settings, 2e-2);
}

// The first step, which may take the formula itself, is short. The second moves half the domain.
TEST_F(Ranks, ShiftALinearFunctionExactlyOnADistortedMesh) {
  for (const int dimension : {2, 3}) {
    Problem problem =
        with_solution(dimension, formula("(x - t) + 2*(y - t/3) - {}", dimension == 3 ? "z" : "0"));
    problem.domain = domain_of({dimension, 4, 0.25});
    problem.velocity = vector_field(dimension, {"1", "1/3", "0"});
    for (Settings settings : {fixed(1, 4 - dimension, 1), by_energy(1, 1), to_tolerance(1e-10)}) {
      settings.degree = 1;
      settings.time_step = settings.maximum_time_step = 0.5;
      Solver solver(problem, settings);
      solver.advance_to(0.01);
      solver.advance_to(0.51);
      EXPECT_EQ(solver.statistics().step, 2);
      EXPECT_LT(solver.statistics().error.value(), settings.tolerance < 1e-9 ? 1e-10 : 1e-12);
    }
  }
}

} // namespace
