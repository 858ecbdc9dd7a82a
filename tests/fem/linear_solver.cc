// Systems whose solution is a known vector, as its product with the matrix is the right-hand side.

#include <adelm/diffusion/step_equation.h>
#include <adelm/parallel/collective.h>

#include <gtest/gtest.h>

#include <cmath>

namespace adelm {
namespace {

Problem diffusing(const int dimension) {
  Problem problem;
  problem.dimension = dimension;
  problem.diffusivity = 1.0;
  problem.value_boundaries = {"all"};
  return problem;
}

struct Mesh {
  int degree;
  int level;
  /// Refinements of the cells along a sphere round the origin.
  int n_more_levels = 0;
};

struct Result {
  int n_iterations;
  /// In L2, over the accuracy asked for.
  double error;
};

SharedCells make_plan(const Model &model, const Mesh &mesh) {
  const CellMap map(model, *model.geometry);
  SharedCells plan = CellList::uniform(model.geometry, model.communicator, mesh.level);
  for (int pass = 0; pass < mesh.n_more_levels; ++pass) {
    std::vector<std::int8_t> flags;
    for (const Cell &cell : plan->cells()) {
      const Point x = map.point(cell, {0.5, 0.5, 0.5});
      flags.push_back(std::abs(std::sqrt(dot(x, x)) - 0.6) < map.size(cell).longest_side ? 1 : 0);
    }
    plan = plan->split(flags);
  }
  return plan;
}

/// With α between `rate` and three times that.
std::vector<CellSamples> make_samples(const Space &space, const double rate) {
  std::vector<CellSamples> samples(space.n_cells());
  for (std::size_t c = 0; c < samples.size(); ++c) {
    samples[c].size = space.map.size(space.cell(c));
    samples[c].diffusion.rate = rate;
    for (int i = 0; space.cell(c).index[0] == 0 && i < space.element.n_points; ++i)
      samples[c].own_rates.push_back(rate * (1 + i % 3));
  }
  return samples;
}

/// For the solution 1 + noise, from zero. Solves twice, and reports the worse error and the
/// second count, for which the preconditioner is in place.
Result solve(const Problem &problem, const Mesh &mesh, const double rate = 1,
             const double accuracy = 1e-8, const double noise = 0.5) {
  const Model model(problem, problem.dimension == 1 ? MPI_COMM_SELF : MPI_COMM_WORLD);
  model.hold({0, 1});
  Triangulation triangulation(model.geometry, model.communicator);
  triangulation.match(*make_plan(model, mesh));
  const Space space(model, triangulation, mesh.degree);
  Pulse pulse;
  const std::vector<CellSamples> samples = make_samples(space, rate);
  const StepEquation equation(space, samples, 0, StepEquation::Terms::all, pulse);

  NodeVector expected = space.zero_vector();
  for (std::int32_t node = 0; node < space.numbering.n_owned; ++node)
    expected[node] = 1 + noise * std::sin(std::pow(space.numbering.global_number(node), 2));
  space.numbering.update_ghosts(expected);
  NodeVector right_hand_side = space.zero_vector();
  NodeVector scratch = expected;
  equation.matrix.multiply(scratch, right_hand_side);

  IterativeSolver solver(equation.matrix, pulse);
  Result worst = {};
  for (int round = 0; round < 2; ++round) {
    NodeVector values = space.zero_vector();
    for (const std::int32_t node : equation.boundary.fixed.nodes)
      values[node] = expected[node];
    const auto outcome = solver.solve(right_hand_side, values, {accuracy, 0});
    space.numbering.update_ghosts(values);
    for (std::size_t node = 0; node < values.size(); ++node)
      values[node] -= expected[node];
    for (const std::int32_t node : equation.boundary.fixed.nodes)
      EXPECT_EQ(values[node], 0);
    worst = {outcome.n_iterations, std::max(worst.error, space.norm(values) / accuracy)};
  }
  return worst;
}

/// With Jacobi alone, the count doubles with each level.
void expect_bounded(const Problem &problem, Mesh mesh, const double rate = 1) {
  SCOPED_TRACE("degree " + std::to_string(mesh.degree));
  const Result coarse = solve(problem, mesh, rate);
  ++mesh.level;
  const Result fine = solve(problem, mesh, rate);
  EXPECT_LE(coarse.error, 1);
  EXPECT_LE(fine.error, 1);
  EXPECT_LE(fine.n_iterations, 1.3 * coarse.n_iterations);
  EXPECT_LE(fine.n_iterations, 70 + 15 * mesh.degree);
}

TEST(LinearSolver, CountIsBoundedIn1D) {
  for (const int degree : {1, 6})
    expect_bounded(diffusing(1), {degree, 10, 3});
}

TEST(LinearSolver, CountIsBoundedOnAdaptiveMeshesIn2D) {
  for (int degree = 1; degree <= highest_degree; ++degree)
    expect_bounded(diffusing(2), {degree, degree == 1 ? 6 : degree < 4 ? 5 : 4, 2});
}

TEST(LinearSolver, CountIsBoundedIn3D) {
  Problem problem = diffusing(3);
  problem.value_boundaries = {"0"};
  for (const Mesh &mesh : {Mesh{1, 4, 1}, Mesh{3, 3, 1}, Mesh{6, 2}})
    expect_bounded(problem, mesh);
}

TEST(LinearSolver, CountIsBoundedWithATensorAndRobinConditionsOnCurvedCells) {
  Problem problem = diffusing(2);
  problem.domain.shape = Domain::Shape::ball;
  problem.diffusivity = Expression{"2+x; y/2; y/2; 1"};
  problem.value_boundaries = {};
  problem.flux_boundaries = {"all"};
  problem.transfer_coefficient = Expression{"1000*(2+x)"};
  expect_bounded(problem, {3, 4, 1});
}

TEST(LinearSolver, CountIsBoundedWherePartOfAFaceIsFixed) {
  Problem problem = diffusing(2);
  problem.domain.periodic = {false, true, false};
  problem.velocity = Expression{"sin(2*pi*y+1); 0"};
  problem.value_boundaries = {"inflow"};
  expect_bounded(problem, {4, 4, 2});
}

TEST(LinearSolver, CountIsBoundedInAnyUnits) {
  for (const double unit : {1e-30, 1e30}) {
    Problem problem = diffusing(2);
    problem.diffusivity = unit;
    expect_bounded(problem, {2, 5, 1}, unit);
  }
}

// The residual of a constant error is 10⁻⁴ of what the diagonal leads one to expect.
TEST(LinearSolver, SeesASmoothError) {
  Problem problem = diffusing(2);
  problem.value_boundaries = {};
  EXPECT_LE(solve(problem, {3, 4}, 1, 0.1, 0).error, 1);
}

// The eight cells stay on one rank. They are so flat that Jacobi stalls.
TEST(LinearSolver, AllowsRanksWithoutCells) {
  Problem problem = diffusing(3);
  problem.domain.upper_corner = {1, 0.1, 0.01};
  problem.domain.repetitions = {1, 1, 1};
  problem.value_boundaries = {"0"};
  EXPECT_LE(solve(problem, {6, 1}, 1, 1e-6).error, 1);
}

} // namespace
} // namespace adelm
