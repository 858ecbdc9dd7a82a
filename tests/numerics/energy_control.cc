#include "runs.h"

#include <numbers>

using namespace adelm;

namespace {

using std::numbers::pi;

Settings on_fixed_mesh(const double time_tolerance, const int degree, const int level) {
  Settings settings = by_energy(time_tolerance, 1);
  settings.degree = degree;
  settings.initial_refinement = settings.maximum_refinement = level;
  return settings;
}

std::vector<Statistics> all_steps(const Problem &problem, const Settings &settings) {
  Solver solver(problem, settings);
  solver.advance_to(0);
  std::vector<Statistics> steps = {solver.statistics()};
  while (steps.back().time < problem.end_time) {
    solver.step_towards(problem.end_time);
    steps.push_back(solver.statistics());
  }
  EXPECT_EQ(solver.shortfall(), "");
  return steps;
}

/// It decays at the rate 2, and has the norm 1 at the start.
Problem drifting_wave() {
  Problem problem = with_solution(1, {"sqrt(2)*exp(-2*t)*sin(2*pi*(x - 3*t))"});
  problem.domain.periodic[0] = true;
  problem.velocity = 3;
  problem.diffusivity = 0.5 / (pi * pi);
  return problem;
}

TEST(EnergyControl, TimeIndicatorsAreThoseOfAFourierMode) {
  Settings settings = on_fixed_mesh(1e3, 6, 4);
  const double k = 0.125;
  settings.time_step = k;
  const double amplitude = 1 / (1 + 2 * k);
  EXPECT_NEAR(all_steps(drifting_wave(), settings)[1].xi, std::pow(1 - amplitude, 2) / k, 1e-8);
  settings.energy.time_indicator = EnergySettings::TimeIndicator::eulerian;
  EXPECT_NEAR(all_steps(drifting_wave(), settings)[1].xi,
              (1 + amplitude * amplitude - 2 * amplitude * cos(6 * pi * k)) / k, 1e-7);
}

TEST(EnergyControl, StepsFollowAlgorithmOne) {
  const double tolerance = 1e-3;
  Settings settings = on_fixed_mesh(tolerance, 6, 4);
  settings.time_step = 0.25;
  const std::vector<Statistics> steps = all_steps(drifting_wave(), settings);
  double k = 0.25;
  double amplitude = 1;
  const auto k_xi = [&] { return std::pow(amplitude * 2 * k / (1 + 2 * k), 2); };
  for (std::size_t n = 1; n + 3 < steps.size(); ++n) {
    while (k_xi() > tolerance / 2)
      k /= 2;
    ASSERT_NEAR(steps[n].step_size, k, 1e-12) << "in step " << n;
    const bool grows = k_xi() <= tolerance / 4;
    amplitude /= 1 + 2 * k;
    k *= grows ? 2 : 1;
  }
  EXPECT_GT(steps[steps.size() - 4].step_size, 2 * steps[1].step_size);
}

// Theorem 3.1: ‖u − U‖² + Σ∫|||u − Uⁿ|||² ≤ Σ k²ξ, with u and Uⁿ taken along the paths.
TEST(EnergyControl, TimeIndicatorBoundsBothNormsOfTheError) {
  for (const double tolerance : {1e-1, 1e-3}) {
    double bound = 0;
    double dissipated = 0;
    for (const Statistics &step : all_steps(drifting_wave(), on_fixed_mesh(tolerance, 6, 4))) {
      const double k = step.step_size;
      const double now = exp(-2 * step.time);
      const double before = now * exp(2 * k);
      bound += k * k * step.xi;
      dissipated += (before * before - now * now) / 2 - 2 * step.norm * (before - now) +
                    2 * k * step.norm * step.norm;
      EXPECT_LE(std::pow(step.norm - now, 2) + dissipated, bound + 1e-14);
    }
    EXPECT_LT(bound, tolerance / 2);
    EXPECT_GT(dissipated, bound / 10);
  }
}

TEST(EnergyControl, TimeIndicatorBoundsTheErrorInRotation) {
  Problem problem = rotating_gaussian(0.1, 1e-3);
  problem.end_time = pi;
  for (const auto tracer : {Settings::Tracer::adaptive, Settings::Tracer::volume_preserving}) {
    Settings settings = on_fixed_mesh(1e-5, 4, 4);
    settings.tracer = tracer;
    const std::vector<Statistics> steps = all_steps(problem, settings);
    double bound = 0;
    for (const Statistics &step : steps)
      bound += step.step_size * step.step_size * step.xi;
    const double error = steps.back().error.value() * steps[0].norm;
    EXPECT_LT(error, std::sqrt(bound));
    EXPECT_GT(error, std::sqrt(bound) / 10);
  }
}

TEST(EnergyControl, SpaceIndicatorIsThatOfTheNodalValues) {
  constexpr int n = 8;
  constexpr double h = 1.0 / n;
  constexpr double k = 0.25;
  constexpr double diffusivity = 0.01;
  Problem problem = with_solution(1, {"sin(3*x)"});
  problem.diffusivity = diffusivity;
  problem.source = 2;
  Settings settings = on_fixed_mesh(1e3, 1, 3);
  settings.time_step = k;
  std::vector<Point> nodes;
  for (int i = 0; i <= n; ++i)
    nodes.push_back({i * h});
  Solver solver(problem, settings);
  solver.advance_to(k);
  const std::vector<double> old = solver.values_at(nodes);
  solver.advance_to(2 * k);
  const std::vector<double> u = solver.values_at(nodes);
  double eta = 0;
  for (int i = 0; i < n; ++i) {
    const double left = 2 - (u[i] - old[i]) / k;
    const double right = 2 - (u[i + 1] - old[i + 1]) / k;
    eta += h * h / diffusivity * h * (left * left + left * right + right * right) / 3;
    if (i > 0)
      eta += 2 * diffusivity * h * std::pow((u[i + 1] - 2 * u[i] + u[i - 1]) / h, 2);
  }
  EXPECT_NEAR(solver.statistics().eta / eta, 1, 1e-6);
}

// x² differs from its interpolant on merged cells by a row of hats of height h².
TEST(EnergyControl, CoarseningIndicatorIsThatOfAParabola) {
  constexpr double h = 1.0 / 32;
  constexpr double diffusivity = 1e-3;
  for (const int dimension : {1, 2, 3}) {
    Problem problem = with_solution(dimension, {"x^2"});
    problem.diffusivity = diffusivity;
    problem.flux_boundaries = {"right"};
    problem.boundary_flux = 2 * diffusivity;
    Settings settings = by_energy(1, 1);
    settings.initial_refinement = 5;
    Solver solver(problem, settings);
    solver.step_towards(0.01);
    EXPECT_NEAR(solver.statistics().zeta / (h * h * (h * h / 3 + 0.01 * diffusivity)), 1, 1e-6);
    EXPECT_EQ(solver.statistics().cells, std::pow(16, dimension));
  }
}

TEST(EnergyControl, EveryStepPassesThePapersTests) {
  Problem problem = rotating_gaussian(0.1, 1e-3);
  problem.end_time = 2;
  const std::vector<Statistics> steps = all_steps(problem, by_energy(1e-5, 3e-3));
  for (const Statistics &step : steps) {
    EXPECT_LE(step.step_size * step.xi, 1e-5 / 4);
    EXPECT_LE(step.eta, 3e-3 / 2);
    EXPECT_LE(step.zeta, 1e-7 / 2);
  }
  EXPECT_GT(steps.back().zeta, 0);
  EXPECT_LT(steps.back().error.value(), 0.03);
}

// With f = t and nothing else, a step adds k·tⁿ, and the deviation of f is k/√3.
TEST(EnergyControl, SourceTestLimitsTheStep) {
  Problem problem;
  problem.dimension = 1;
  problem.source = Expression{"t"};
  Settings settings = by_energy(std::pow(2 * 1.1 / 16 / std::sqrt(3), 2), 1);
  settings.time_step = 1;
  const Solver solver = solved(problem, settings);
  EXPECT_EQ(solver.statistics().step, 16);
  EXPECT_EQ(solver.statistics().rejected_steps, 4);
  EXPECT_NEAR(solver.values_at({{0.3}})[0], (1 + 1.0 / 16) / 2, 1e-12);
}

TEST(EnergyControl, SourceActsFromTheTimeOfEntryAndDecays) {
  for (const double diffusivity : {0.0, 1e-5}) {
    Problem problem = with_solution(1, {"1 - exp(-2*min(x, t))"});
    problem.velocity = 1;
    problem.diffusivity = diffusivity;
    problem.reaction = problem.source = 2;
    EXPECT_LT(final_error(problem, by_energy(1e-4, 1e-4)), 1e-2);
  }
}

TEST(EnergyControl, RobinInletBringsInItsValue) {
  Problem problem = with_solution(1, {"erfc((x-t)/(2*sqrt(1e-4*t)+1e-12))/2"});
  problem.initial_value = problem.boundary_value = {};
  problem.velocity = problem.transfer_coefficient = problem.boundary_flux = 1;
  problem.diffusivity = 1e-4;
  problem.flux_boundaries = {"left"};
  problem.end_time = 0.5;
  Settings settings = by_energy(1e-3, 1e-2);
  EXPECT_LT(final_error(problem, settings), 3e-2);
  settings.tracer = Settings::Tracer::volume_preserving;
  EXPECT_LT(final_error(problem, settings), 3e-2);
}

TEST(EnergyControl, NarrowPulseSurvivesALongStep) {
  for (const double diffusivity : {0.0, 1e-12}) {
    Problem problem = with_solution(2, {"1e3*exp(-((x-0.21-t)^2 + (y-0.33-t/2)^2)/2e-6)"});
    problem.velocity = Expression{"1; 0.5"};
    problem.diffusivity = diffusivity;
    problem.end_time = 0.6;
    Settings settings = by_energy(1e-4, diffusivity > 0 ? 1e-1 : 1e-4);
    settings.degree = 3;
    settings.time_step = 0.3;
    EXPECT_LT(final_error(problem, settings), 2e-2);
  }
}

TEST(EnergyControl, NamesTheLimitInItsWay) {
  const auto shortfall = [](const Problem &problem, const Settings &settings) {
    Solver solver(problem, settings);
    solver.advance_to(problem.end_time);
    return solver.shortfall();
  };
  Settings settings = by_energy(1e-2, 1e-9);
  settings.maximum_refinement = 5;
  EXPECT_NE(shortfall(drifting_wave(), settings).find("Maximum refinement"), std::string::npos);
  settings.maximum_refinement.reset();
  settings.maximum_unknowns = 100;
  EXPECT_NE(shortfall(drifting_wave(), settings).find("Maximum unknowns"), std::string::npos);
  Problem problem = drifting_wave();
  problem.source = Expression{"t > 1/3"};
  EXPECT_NE(shortfall(problem, on_fixed_mesh(1e-2, 2, 4)).find("time step"), std::string::npos);
}

TEST(EnergyControl, RefusesAHigherOrder) {
  Settings settings = by_energy(1, 1);
  settings.time_order = 2;
  EXPECT_TRUE(is_refused([&] { Solver(drifting_wave(), settings); }, "Time order"));
}

} // namespace
