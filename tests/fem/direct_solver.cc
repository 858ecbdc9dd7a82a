// The factors must undo the product with the matrix, which is computed without them.

#include "standing_equation.h"

#include <adelm/integrators/condensed_factors.h>
#include <adelm/parallel/collective.h>

#include <gtest/gtest.h>

#include <cmath>

namespace adelm {
namespace {

Problem stirred() {
  Problem problem;
  problem.velocity = Expression{"1 + sin(5*y); cos(4*x)"};
  problem.diffusivity = 0.01;
  problem.reaction = 1.0;
  return problem;
}

double relative_error(const Problem &problem, const int degree, const int level, const bool hangs,
                      const double shift) {
  const StandingEquation standing(problem, degree, level, hangs);
  const NodalEquation &equation = standing.equation;
  const NodeBatches &batches = standing.batches;
  ShiftedSystem system(equation);
  system.shift = shift;

  const NodeNumbering &numbering = batches.space.numbering;
  const std::vector<bool> is_unknown = system.unknowns();
  NodeVector expected = batches.space.zero_vector();
  for (std::int32_t node = 0; node < numbering.n_owned; ++node)
    expected[node] = is_unknown[node] ? std::sin(std::pow(numbering.global_number(node), 2)) : 0;
  NodeVector found = expected;
  NodeVector product;
  system.multiply(found, product);
  const CondensedFactors factors(system);
  EXPECT_FALSE(factors.is_singular());
  factors.solve(product.data(), found.data());
  for (std::int32_t node = 0; node < numbering.n_owned; ++node)
    found[node] -= expected[node];
  return equation.norm(found) / equation.norm(expected);
}

TEST(DirectSolver, InvertsAtEveryDegree) {
  for (int degree = 1; degree <= highest_degree; ++degree)
    for (const bool hangs : {false, true})
      for (const double shift : {0.1, HUGE_VAL})
        EXPECT_LT(relative_error(stirred(), degree, 3, hangs, shift), 1e-10) << degree;
}

TEST(DirectSolver, InvertsWithLargePatches) {
  EXPECT_LT(relative_error(stirred(), 6, 5, false, 1), 1e-10);
}

TEST(DirectSolver, InvertsOnARingOfCells) {
  Problem problem = stirred();
  problem.domain.periodic = {true, true};
  for (const int level : {0, 1, 3})
    EXPECT_LT(relative_error(problem, 4, level, level > 1, 1), 1e-10) << level;
  problem.dimension = 1;
  problem.domain.periodic = {true};
  problem.velocity = 1.0;
  EXPECT_LT(relative_error(problem, 4, 5, false, 1), 1e-10);
}

TEST(DirectSolver, InvertsOnCurvedCellsWithGivenValuesAllRound) {
  Problem problem = stirred();
  problem.domain.shape = Domain::Shape::ball;
  problem.value_boundaries = {"all"};
  EXPECT_LT(relative_error(problem, 5, 2, true, HUGE_VAL), 1e-10);
}

} // namespace
} // namespace adelm
