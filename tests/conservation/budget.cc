#include "runs.h"

#include <adelm/evaluation/evaluator.h>

namespace adelm::testing {
namespace {

constexpr double tolerance = Settings().tolerance;

/// A steady current to the east along the parallels, in metres per second.
class EastwardCurrent : public Evaluator {
public:
  int n_components() const override { return 2; }
  void evaluate(const Points &points, double *const *values) const override {
    std::fill_n(values[0], points.size, 0.5);
    std::fill_n(values[1], points.size, 0.0);
  }
  Traits traits() const override { return {.steady = true, .geographic = true}; }
};

TEST(Budget, StaysZeroInAClosedDomain) {
  Problem problem;
  problem.velocity = formula("sin(pi*x)*cos(pi*y); -cos(pi*x)*sin(pi*y)");
  problem.initial_value = formula("x");
  problem.end_time = 0.2;
  const Statistics last = run(problem).back();
  EXPECT_EQ(last.mass_from_boundary, 0);
  EXPECT_EQ(last.mass_from_divergence, 0);
  EXPECT_NEAR(last.mass, 0.5, tolerance);
}

TEST(Budget, SeesANeedleLeaveWithinOneStep) {
  Problem problem;
  problem.velocity = formula("1; 0.13");
  problem.initial_value = formula("1e-3 + exp(-((x-0.37)^2+(y-0.41)^2)/0.002^2)");
  problem.boundary_value = 1e-3;
  const std::vector<Statistics> rows = run(problem);
  const double needle = pi * 0.002 * 0.002;
  ASSERT_EQ(rows.size(), 2);
  EXPECT_NEAR(rows[1].mass_from_boundary, -needle, tolerance * (needle + 1e-3));
}

TEST(Budget, CountsTheHalfOfABallThatHasLeft) {
  Problem problem;
  problem.dimension = 3;
  problem.velocity = formula("0.5; 0.1; 0");
  problem.initial_value = formula("exp(-((x-0.5)^2+(y-0.4)^2+(z-0.5)^2)/0.1^2)");
  const double mass = std::pow(pi, 1.5) * 1e-3;
  EXPECT_NEAR(run(problem).back().mass_from_boundary, -mass / 2, tolerance * mass);
}

// A path at height y is inside for 1/(1 + y), and then keeps exp(−1/(1 + y)) of its mass.
TEST(Budget, FollowsABriefPulseThatEntersDecaysAndLeaves) {
  Problem problem;
  problem.end_time = 2;
  problem.velocity = formula("1+y; 0");
  problem.reaction = 1.0;
  problem.boundary_value = formula("exp(-(t-0.337)^2/0.003^2)");
  const double entered = 1.5 * 0.003 * std::sqrt(pi);
  double left = 0;
  for (int i = 0; i < 1000; ++i) {
    const double speed = 1 + (i + 0.5) / 1000;
    left += 0.003 * std::sqrt(pi) * speed * std::exp(-1 / speed) / 1000;
  }
  Settings settings;
  settings.reference_scale = 0.1;
  const Statistics last = run(problem, settings).back();
  EXPECT_EQ(last.step, 1);
  EXPECT_NEAR(last.mass_from_boundary, entered - left, tolerance * entered);
  EXPECT_NEAR(last.mass_from_reaction, left - entered, tolerance * entered);
}

TEST(Budget, FollowsTheTrailOfANarrowSource) {
  Problem problem;
  problem.end_time = 2;
  problem.velocity = formula("1; 0.2");
  problem.source = formula("exp(-((x-0.3)^2+(y-0.43)^2)/0.01^2)");
  const double rate = pi * 1e-4;
  for (const Statistics &row : run(problem, {}, 2)) {
    EXPECT_NEAR(row.mass_from_source, rate * row.time, tolerance * rate);
    EXPECT_NEAR(row.mass_from_boundary, -rate * std::max(row.time - 0.7, 0.0), tolerance * rate);
  }
}

// The parcel from x₀ keeps exp(−2x₀t − t²/2), whose mean over a Gaussian is known.
TEST(Budget, IntegratesAReactionThatVaries) {
  Problem problem;
  problem.velocity = formula("0.5; 0");
  problem.reaction = formula("2*x");
  problem.initial_value = formula("exp(-((x-0.2)^2+(y-0.47)^2)/0.02^2)");
  const double mass = pi * 0.02 * 0.02;
  for (const double diffusivity : {0.0, 1e-5}) {
    problem.diffusivity = diffusivity;
    const double kept = std::exp(-0.4 - 0.5 + 0.02 * 0.02 + 4 * diffusivity / 3);
    EXPECT_NEAR(run(problem).back().mass_from_reaction, (kept - 1) * mass, tolerance * mass);
  }
}

TEST(Budget, CountsDiffusionThroughGivenValues) {
  Problem problem;
  problem.diffusivity = 0.05;
  problem.reaction = 0.5;
  problem.value_boundaries = {"all"};
  problem.initial_value = formula("sin(pi*x)*sin(pi*y)");
  const double rate = 0.1 * pi * pi;
  const double lost = 4 / (pi * pi) * -std::expm1(-rate - 0.5);
  const Statistics last = run(problem).back();
  EXPECT_NEAR(last.mass_from_boundary, -lost * rate / (rate + 0.5), tolerance * 0.4);
  EXPECT_NEAR(last.mass_from_reaction, -lost * 0.5 / (rate + 0.5), tolerance * 0.4);
}

// u = exp(−εt)·cos x has ε ∂u/∂n + α u = 0 at x = 1 for α = ε·tan 1.
TEST(Budget, CountsARobinFlux) {
  Problem problem;
  problem.diffusivity = 0.5;
  problem.flux_boundaries = {"right"};
  problem.transfer_coefficient = 0.5 * std::tan(1);
  problem.initial_value = formula("cos(x)");
  EXPECT_NEAR(run(problem).back().mass_from_boundary, std::sin(1) * std::expm1(-0.5), tolerance);
}

// Ogata and Banks's front holds bt + ε/b once it has left the inlet behind.
TEST(Budget, CountsFlowAndDiffusionAtAnInlet) {
  Problem problem;
  problem.dimension = 1;
  problem.domain.upper_corner[0] = 3;
  problem.velocity = 1.0;
  problem.diffusivity = 0.02;
  problem.boundary_value = 1.0;
  EXPECT_NEAR(run(problem).back().mass_from_boundary, 1.02, tolerance);
}

TEST(Budget, TellsTheTwoFormsApart) {
  Problem problem;
  problem.velocity = formula("x; 0");
  problem.initial_value = formula("x");
  // The advective form gives u = x·exp(−t), the conservative one x·exp(−2t).
  const Statistics advective = run(problem).back();
  EXPECT_NEAR(advective.mass_from_boundary, std::expm1(-1), tolerance);
  EXPECT_NEAR(advective.mass_from_divergence, -std::expm1(-1) / 2, tolerance);
  problem.form = Problem::Form::conservative;
  const Statistics conservative = run(problem).back();
  EXPECT_NEAR(conservative.mass_from_boundary, std::expm1(-2) / 2, tolerance);
  EXPECT_EQ(conservative.mass_from_divergence, 0);
}

// u = 1 + x·exp(−t) + q t, and ∇·b = 2. The gain of a parcel has a kink where it just leaves.
TEST(Budget, IsAccurateWhereAnExpandingFlowLeaves) {
  Problem problem;
  problem.velocity = formula("x; y");
  problem.initial_value = formula("1 + x");
  Settings settings;
  settings.tolerance = 1e-8;
  for (const double q : {0.0, 1.0}) {
    problem.source = q;
    EXPECT_NEAR(run(problem, settings).back().mass_from_divergence, 2 - std::expm1(-1) + q,
                3 * settings.tolerance);
  }
}

// What is left of a disc of ones is the lens that it shares with itself, moved by its radius.
TEST(Budget, CountsOutflowThroughACurvedBoundary) {
  Problem problem;
  problem.domain.shape = Domain::Shape::ball;
  problem.velocity = formula("0.6; 0.8");
  problem.initial_value = 1.0;
  Settings settings;
  settings.tolerance = 2e-2;
  EXPECT_NEAR(run(problem, settings).back().mass_from_boundary, 2 * pi / 3 - std::sqrt(0.75) - pi,
              settings.tolerance);
}

TEST(Budget, IsInMetresOnALongitudeLatitudeGrid) {
  Problem problem;
  problem.domain.lower_corner = {0, 50, 0};
  problem.domain.upper_corner = {10, 60, 0};
  problem.end_time = 1e5;
  problem.velocity = Field(std::make_shared<EastwardCurrent>());
  problem.boundary_value = formula("(t/1e5)^2");
  problem.source = formula("1e-6*exp(-(x-5)^2)");
  const double degree = 6371e3 * pi / 180;
  const double entered = 0.5 * 10 * degree * 1e5 / 3;
  const double added =
      0.1 * std::sqrt(pi) * degree * 6371e3 * (std::sin(pi / 3) - std::sin(pi / 3.6));
  const std::vector<Statistics> rows = run(problem);
  EXPECT_NEAR(rows.back().mass_from_boundary, entered, tolerance * entered);
  EXPECT_NEAR(rows.back().mass_from_source, added, tolerance * added);
  EXPECT_LT(largest_defect(rows), tolerance * (entered + added));
}

} // namespace
} // namespace adelm::testing
