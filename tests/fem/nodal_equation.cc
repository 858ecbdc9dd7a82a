// What the time integrators learn of an equation, and what its stages cost them.

#include "standing_equation.h"

#include <adelm/integrators/shifted_system.h>
#include <adelm/linear/iterative_solver.h>

#include <gtest/gtest.h>

namespace adelm {
namespace {

TEST(NodalEquation, GrowsOnlyWhereTheReactionIsNegative) {
  Problem problem;
  problem.reaction = Expression{"exp(-1e3*(y-0.06)^2)"};
  EXPECT_EQ(StandingEquation(problem, 4, 2, true).equation.rates().growth, 0);
  problem.reaction = -3.0;
  EXPECT_NEAR(StandingEquation(problem, 4, 2, true).equation.rates().growth, 3, 1e-12);
}

// Each product with A multiplies a smooth residual by about k|b|/L = 0.02, on any mesh.
TEST(NodalEquation, SmoothStagesTakeFewIterationsOnAFineMesh) {
  Problem problem;
  problem.domain.periodic = {true, true};
  problem.velocity = Expression{"0.1*sin(2*pi*y); 0.1*cos(2*pi*x)"};
  problem.diffusivity = 1e-4;
  problem.source = Expression{"sin(2*pi*x)*cos(2*pi*y)"};
  const StandingEquation standing(problem, 4, 5, false);
  ShiftedSystem system(standing.equation);
  system.shift = 0.03;
  Pulse pulse;
  NodeVector solution = standing.batches.space.zero_vector();
  EXPECT_LE(IterativeSolver(system, pulse)
                .solve(standing.equation.load, solution, {0, 1e-6})
                .n_iterations,
            6);
}

} // namespace
} // namespace adelm
