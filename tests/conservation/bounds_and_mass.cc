#include "runs.h"

#include <adelm/parallel/collective.h>

#include <filesystem>
#include <limits>
#include <numeric>
#include <span>

namespace adelm::testing {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();

Problem disc_in_a_periodic_box() {
  Problem problem;
  problem.domain.periodic = {true, true, false};
  problem.velocity = formula("1; 0.7");
  problem.initial_value = formula("(x-0.4)^2+(y-0.45)^2 < 0.15^2");
  problem.end_time = 0.2;
  return problem;
}

Settings fixed_mesh(const int level, const double step) {
  Settings settings;
  settings.error_control = Settings::ErrorControl::none;
  settings.initial_refinement = level;
  settings.time_step = step;
  return settings;
}

TEST(Bounds, HoldForSamplesCellsAndStatistics) {
  const Problem problem = disc_in_a_periodic_box();
  Settings settings = fixed_mesh(4, 0.05);
  ASSERT_LT(run(problem, settings).back().min, -0.01);

  settings.bounds = {0, 1};
  Solver solver(problem, settings);
  const Statistics last = run(solver, problem.end_time).back();
  EXPECT_EQ(last.min, 0);
  EXPECT_EQ(last.max, 1);
  std::vector<double> values = sample(solver, 400);
  const double mass = std::reduce(values.begin(), values.end()) / 160000;
  const double square =
      std::inner_product(values.begin(), values.end(), values.begin(), 0.0) / 160000;
  EXPECT_NEAR(last.mass, mass, 1e-4 * mass);
  EXPECT_NEAR(last.norm, std::sqrt(square), 1e-4 * last.norm);
  solver.for_each_cell([&](const CellView &cell) {
    values.insert(values.end(), cell.values.begin(), cell.values.end());
  });
  EXPECT_EQ(std::ranges::min(values), 0);
  EXPECT_EQ(std::ranges::max(values), 1);
}

TEST(Bounds, RefuseAnInitialValueOutside) {
  Settings settings;
  settings.bounds = {0, 0.9};
  EXPECT_THROW(Solver(disc_in_a_periodic_box(), settings), InputError);
}

TEST(Bounds, ChargeWhatTheDataDriveOutside) {
  Problem heated;
  heated.dimension = 1;
  heated.source = 1.2;
  heated.exact_solution = formula("1.2*t");
  Problem filled;
  filled.dimension = 1;
  filled.velocity = 0.5;
  filled.boundary_value = formula("1.2*t");
  filled.exact_solution = formula("1.2*max(t-2*x, 0)");
  Problem cooled;
  cooled.dimension = 1;
  cooled.diffusivity = 1.0;
  cooled.flux_boundaries = {"right"};
  cooled.boundary_flux = -1.0;
  cooled.initial_value = formula("1 - x^2/2");
  cooled.exact_solution = formula("1 - x^2/2 - t");

  Settings settings;
  settings.bounds = {0, 1};
  const auto check = [&](const Problem &problem) {
    Solver solver(problem, settings);
    const Statistics last = run(solver, 1).back();
    EXPECT_GT(last.error.value_or(0), 10 * settings.tolerance);
    EXPECT_GE(last.estimated_error, last.error);
    EXPECT_NE(solver.shortfall().find("Method/Bounds"), std::string::npos);
  };
  for (const Problem &problem : {heated, filled, cooled})
    check(problem);
  // Many short steps each cut off less than the tolerance.
  settings.maximum_time_step = 5e-4;
  check(heated);
}

TEST(ConserveMass, KeepsTheMassOfAJump) {
  Problem problem = disc_in_a_periodic_box();
  Settings adaptive;
  adaptive.tolerance = 2e-2;
  for (Settings settings : {adaptive, fixed_mesh(4, 0.02)})
    for (const double diffusivity : {0.0, 1e-3}) {
      problem.diffusivity = diffusivity;
      settings.conserve_mass = true;
      settings.bounds = {0, 1};
      const std::vector<Statistics> rows = run(problem, settings, 2);
      EXPECT_NEAR(rows[0].mass, pi * 0.15 * 0.15, 0.05 * settings.tolerance * rows[0].mass);
      for (const Statistics &row : rows)
        EXPECT_NEAR(row.mass, rows[0].mass, 1e-12 * rows[0].mass);
    }
}

// On a mesh that cannot resolve the source, clipping alone makes mass.
TEST(ConserveMass, ClosesTheBudgetOfANarrowSourceOnZero) {
  Problem problem;
  problem.end_time = 0.2;
  problem.velocity = formula("1; 0");
  problem.diffusivity = 1e-5;
  problem.source = formula("exp(-((x-0.3)^2+(y-0.23)^2)/0.008^2)");
  const double added = 0.2 * pi * 0.008 * 0.008;
  Settings coarse = fixed_mesh(4, 0.02);
  coarse.bounds = {0, infinity};
  ASSERT_GT(largest_defect(run(problem, coarse)), 0.01 * added);

  Settings adaptive;
  adaptive.tolerance = 1e-2;
  adaptive.bounds = coarse.bounds;
  for (Settings settings : {coarse, adaptive}) {
    settings.conserve_mass = true;
    Solver solver(problem, settings);
    const std::vector<Statistics> rows = run(solver, problem.end_time, 2);
    EXPECT_EQ(solver.shortfall(), "");
    EXPECT_LT(largest_defect(rows), 1e-11 * added);
    EXPECT_NEAR(rows.back().mass, added, 0.1 * settings.tolerance * added);
    EXPECT_EQ(rows.back().min, 0);
  }
}

TEST(ConserveMass, LeavesZeroAsItIs) {
  Problem problem = disc_in_a_periodic_box();
  Settings settings = fixed_mesh(5, 0.2);
  settings.conserve_mass = true;
  Solver solver(problem, settings);
  EXPECT_LT(largest_defect(run(solver, problem.end_time)), 1e-13);
  EXPECT_NEAR(solver.values_at({{0.05, 0.05, 0}})[0], 0, 1e-11);
}

TEST(ConserveMass, KeepsTheToleranceWhileAPuffDecaysAndLeaves) {
  Problem problem;
  problem.end_time = 1.2;
  problem.velocity = formula("1; 0.2");
  problem.reaction = 0.5;
  problem.value_boundaries = {"all"};
  for (const double diffusivity : {0.0, 2e-3}) {
    problem.diffusivity = diffusivity;
    const Expression puff = {
        "exp(-t/2-((x-0.3-t)^2+(y-0.4-0.2*t)^2)/(0.005+4*eps*t)) / (1+800*eps*t)",
        {{"eps", diffusivity}}};
    problem.exact_solution = problem.initial_value = problem.boundary_value = puff;
    Settings settings;
    settings.conserve_mass = true;
    settings.bounds = {0, 1};
    const std::vector<Statistics> rows = run(problem, settings, 6);
    // Once nearly all has left, the budget's own error may ask for a mass below the bound.
    std::vector<Statistics> with_room = rows;
    std::erase_if(with_room, [](const Statistics &row) { return row.mass < 1e-8; });
    EXPECT_LT(largest_defect(with_room), 1e-11 * rows[0].mass);
    EXPECT_LT(largest_defect(rows), 0.03 * settings.tolerance * rows[0].mass);
    for (const Statistics &row : std::span(rows).subspan(1))
      EXPECT_LE(row.error.value_or(0), row.estimated_error.value_or(0) + 1e-15);
  }
}

// Far more mass diffuses out than the domain ever holds, much of it against the inflow.
TEST(ConserveMass, KeepsTheToleranceWhereDiffusionDominates) {
  Problem problem;
  problem.dimension = 1;
  problem.velocity = 1.0;
  problem.diffusivity = 1.0;
  problem.value_boundaries = {"all"};
  problem.source =
      formula("sin(pi*x)*(5*cos(5*t) + pi^2*(1+sin(5*t))) + pi*(1+sin(5*t))*cos(pi*x)");
  problem.exact_solution = problem.initial_value = formula("sin(pi*x)*(1+sin(5*t))");
  Settings settings;
  settings.tolerance = 1e-5;
  settings.conserve_mass = true;
  const std::vector<Statistics> rows = run(problem, settings);
  EXPECT_LT(largest_defect(rows), 1e-12);
  EXPECT_LT(rows.back().error.value_or(1), settings.tolerance);
  EXPECT_NEAR(rows.back().mass_from_boundary, -2 * pi * (1.2 - std::cos(5) / 5),
              settings.tolerance);
}

TEST(ConserveMass, ClosesTheBudgetUnderThePapersControl) {
  Problem problem;
  problem.dimension = 1;
  problem.velocity = 0.5;
  problem.diffusivity = 1e-3;
  problem.initial_value = formula("exp(-(x-0.5)^2/0.01)");
  Settings settings;
  settings.error_control = Settings::ErrorControl::energy;
  settings.conserve_mass = true;
  const std::vector<Statistics> rows = run(problem, settings);
  EXPECT_LT(largest_defect(rows), 1e-12);
  EXPECT_NEAR(rows.back().mass, 0.05 * std::sqrt(pi), 0.005);
}

TEST(ConserveMass, GoesOnFromACheckpoint) {
  Problem problem;
  problem.velocity = formula("1; 0");
  problem.diffusivity = 1e-2;
  problem.reaction = 1.0;
  problem.boundary_value = formula("t*sin(pi*y)^2");
  problem.initial_value = formula("x^2");
  Settings settings = fixed_mesh(2, 0.1);
  settings.time_order = 3;
  settings.conserve_mass = true;
  Solver unbroken(problem, settings);
  unbroken.advance_to(0.5);
  const std::string directory = "conservation-" + std::to_string(n_ranks(MPI_COMM_WORLD));
  unbroken.save(directory);
  Solver resumed(problem, settings);
  resumed.load(directory);
  unbroken.advance_to(1);
  resumed.advance_to(1);
  for (const auto column :
       {&Statistics::mass, &Statistics::mass_from_boundary, &Statistics::mass_from_reaction})
    EXPECT_NEAR(resumed.statistics().*column, unbroken.statistics().*column, 1e-13);
  if (this_rank(MPI_COMM_WORLD) == 0)
    std::filesystem::remove_all(directory);
}

TEST(ConserveMass, HoldsWhereTheFlowCompresses) {
  Problem problem;
  problem.form = Problem::Form::conservative;
  problem.velocity = formula("0.5-x; 0");
  problem.initial_value = formula("exp(-((x-0.4)^2+(y-0.5)^2)/0.06^2)");
  problem.exact_solution = formula("exp(t-(((x-0.5)*exp(t)+0.1)^2+(y-0.5)^2)/0.06^2)");
  Settings settings;
  settings.conserve_mass = true;
  const std::vector<Statistics> rows = run(problem, settings, 3);
  EXPECT_NEAR(rows.back().mass, rows[0].mass, 1e-12 * rows[0].mass);
  EXPECT_LT(rows.back().error.value_or(1), settings.tolerance);
}

} // namespace
} // namespace adelm::testing
