// Errors on which both twins would agree.

#include "promise.h"

#include <fmt/format.h>

namespace adelm {

namespace {

Problem on_line(const std::string &velocity, const double diffusivity) {
  Problem problem;
  problem.dimension = 1;
  problem.velocity = Expression{velocity};
  problem.diffusivity = diffusivity;
  return problem;
}

Settings with(const double tolerance, const Settings::Frame frame = Settings::Frame::automatic) {
  Settings settings;
  settings.tolerance = tolerance;
  settings.frame = frame;
  return settings;
}

/// The reference is solved in the fixed frame, on a mesh that is far finer than it needs.
void expect_alike(const Problem &problem, const Settings &settings, const double stop = 0) {
  constexpr int n_points = 1000;
  std::vector<Point> points(n_points);
  for (int i = 0; i < n_points; ++i)
    points[i][0] = (i + 0.5) / n_points;
  Settings fine = with(settings.tolerance / 100, Settings::Frame::fixed);
  fine.initial_refinement = 6;
  Solver solver(problem, settings);
  Solver reference(problem, fine);
  reference.advance_to(0);
  const double first_norm = reference.statistics().norm;
  solver.advance_to(problem.end_time);
  reference.advance_to(stop);
  reference.advance_to(problem.end_time);
  const std::vector<double> found = solver.values_at(points);
  const std::vector<double> expected = reference.values_at(points);
  double square = 0;
  for (int i = 0; i < n_points; ++i)
    square += std::pow(found[i] - expected[i], 2) / n_points;
  EXPECT_LE(std::sqrt(square),
            settings.tolerance * std::max(first_norm, reference.statistics().norm));
}

// Upstream of the source's end nothing varies in space, so u = 5t there.
TEST(SharedErrors, InletWithoutAValueDoesNotDrift) {
  Problem problem = on_line("1.25", 0.00434);
  problem.value_boundaries = {};
  problem.source = Expression{"5*(x < 0.3)"};
  Solver solver(problem, with(3e-3));
  solver.advance_to(1);
  EXPECT_NEAR(solver.values_at(std::vector<Point>{{0.1}})[0], 5, 5 * 3e-3);
}

// Nothing varies with y above the path from the edge of the strip. Blended cells are skewed.
TEST(SharedErrors, InletWithoutAValueKeepsItsNormal) {
  Problem problem;
  problem.velocity = Expression{"1.64; -0.984"};
  problem.diffusivity = 0.00452;
  problem.value_boundaries = {"left"};
  problem.boundary_value = Expression{"exp(-((t-0.474)/0.0642)^2)*(y > 0.683)"};
  Solver solver(problem, with(0.06, Settings::Frame::moving));
  solver.advance_to(1);
  const std::vector<double> u = solver.values_at(std::vector<Point>{{0.95, 0.45}, {0.95, 0.95}});
  EXPECT_NEAR(u[1], u[0], 0.06 * u[0]);
}

// The step ends 2√(εt) beyond the outlet, or 3√(εt) before it.
TEST(SharedErrors, FrontsNearAnOutletAreFelt) {
  for (const auto &[speed, diffusivity, start, end_time] :
       {std::array{0.7365, 1e-3, 0.3313, 1.0}, {2.571, 2e-3, 0.4259, 0.2}}) {
    Problem problem = on_line(fmt::format("{}", speed), diffusivity);
    problem.value_boundaries = {};
    problem.initial_value = Expression{fmt::format("x < {}", start)};
    problem.end_time = end_time;
    expect_alike(problem, with(end_time < 1 ? 7e-4 : 2.2e-3));
  }
}

// The reaction, which the plateau never meets, keeps the nodes from following all of their paths.
TEST(SharedErrors, NarrowPlateauDoesNotFallBetweenBlendedNodes) {
  Problem problem = on_line("0.2458", 8e-4);
  problem.initial_value = Expression{"x > 0.6693 && x < 0.6892"};
  problem.reaction = Expression{"x < 0.2412"};
  expect_alike(problem, with(1e-2, Settings::Frame::moving));
}

TEST(SharedErrors, NarrowSourceDoesNotSweepThroughBlendedNodes) {
  Problem problem = on_line("1.533*(1 - 1.04*x)", 0.0128);
  problem.form = Problem::Form::conservative;
  problem.source = Expression{"x > 0.9254 && x < 0.9446"};
  problem.end_time = 1.0 / 6;
  expect_alike(problem, with(1e-2, Settings::Frame::moving));
}

// The reference has a step end where the tide turns, at t = (π + asin 0.494)/6.15.
TEST(SharedErrors, ValueSetsInWhenTheTideTurns) {
  Problem problem = on_line("0.7953*(0.494 + sin(6.15*t))*(1 - 0.388*x)", 0.012);
  problem.form = Problem::Form::conservative;
  problem.initial_value = Expression{"1 + (x > 0.6113 && x < 0.6271)"};
  problem.end_time = 2.0 / 3;
  expect_alike(problem, with(3e-5), (M_PI + std::asin(0.494)) / 6.15 + 1e-7);
}

// The ring gives off the mass 1. On the unit square, the error of the mass is at most that in L2.
TEST(SharedErrors, ThinRingIsSeenAllAround) {
  Problem problem;
  problem.diffusivity = 0.05;
  problem.value_boundaries = {};
  problem.source = Expression{"(abs(sqrt((x-0.5)^2 + (y-0.5)^2) - 0.3) < 0.0005)/(2*pi*0.3*0.001)"};
  Settings settings = with(0.3);
  settings.reference_scale = 1;
  Solver solver(problem, settings);
  solver.advance_to(1);
  EXPECT_NEAR(solver.statistics().mass, 1, settings.tolerance);
}

// u is the share of the resistance ∫dr/(εr) that lies inside the radius.
TEST(SharedErrors, ThinBarrierIsNotMisplacedAlike) {
  const auto resistance = [](const std::string &r) {
    return fmt::format("(log(2*{0}) + 15*log(min(max({0}, 0.83), 0.858)/0.83))", r);
  };
  Problem problem;
  problem.domain.shape = Domain::Shape::shell;
  problem.steady_state = true;
  problem.diffusivity = Expression{"1 - 15/16*(abs(sqrt(x^2+y^2) - 0.844) < 0.014)"};
  problem.exact_solution = Expression{resistance("sqrt(x^2+y^2)") + "/" + resistance("1")};
  problem.boundary_value = *problem.exact_solution;
  problem.value_boundaries = {"all"};
  expect_promise(problem, 0.04);
}

TEST(SharedErrors, CoarseLayerIsNotTakenForSmooth) {
  Problem problem = on_line("-0.1*x", 0.007);
  problem.value_boundaries = {"all"};
  problem.boundary_value = Expression{"t > 0.8758 && x > 0.5"};
  expect_alike(problem, with(0.027));
}

} // namespace

} // namespace adelm
