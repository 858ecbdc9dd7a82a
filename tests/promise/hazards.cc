// What rides with the flow, and could be lost in a long step.

#include "promise.h"

namespace adelm {

namespace {

// The true error is measured on the solver's own cells, and would miss a feature that it had lost.
// The mass would not.
TEST(Hazards, NeedleSurvivesALongStep) {
  Problem problem = on_unit_square("1; 0.6", "exp(-((x-0.13-t)^2+(y-0.21-0.6*t)^2)/1e-8)");
  problem.end_time = 0.7;
  EXPECT_NEAR(expect_promise(problem, 1e-3).last.mass, M_PI * 1e-8, 1e-10);
}

TEST(Hazards, BriefInflowPulseIsSeen) {
  Problem problem = on_unit_square("1; 0", "exp(-((t-x-0.37)/0.002)^2)");
  problem.boundary_value = *problem.exact_solution;
  EXPECT_NEAR(expect_promise(problem, 1e-2).last.mass, 0.002 * std::sqrt(M_PI), 1e-4);
}

TEST(Hazards, NarrowSourceLeavesItsTrail) {
  Problem problem = on_unit_square(
      "1; 0", "0.01*sqrt(pi)/2*exp(-(y-0.43)^2/1e-4)*(erf((x-0.2)/0.01)-erf((x-0.2-t)/0.01))");
  problem.source = Expression{"exp(-((x-0.2)^2+(y-0.43)^2)/1e-4)"};
  problem.end_time = 0.5;
  EXPECT_NEAR(expect_promise(problem, 1e-2).last.mass, 0.5 * M_PI * 1e-4, 2e-6);
}

TEST(Hazards, BurstOfVelocityIsSeen) {
  Problem problem = on_unit_square("30*exp(-((t-0.43)/0.004)^2); 0",
                                   "0.005/(0.005+4e-4*t)*exp(-((x-0.3-0.06*sqrt(pi)*erfc((0.43-t)/"
                                   "0.004))^2+(y-0.5)^2)/(0.005+4e-4*t))");
  problem.diffusivity = 1e-4;
  expect_promise(problem, 1e-3);
}

// The norm of the small blob, and with it every error in it, later grows 30 times.
TEST(Hazards, LaterGrowthIsMadeUpFor) {
  Problem problem = on_unit_square(
      "0; 0",
      "5*exp(-((x-0.2)^2+(y-0.5)^2)/0.01) + exp(-((x-0.8)^2+(y-0.5)^2)/1e-4 + 7*max(t-0.5,0))");
  problem.reaction = Expression{"-7*(t>0.5)*(x>0.6)"};
  Settings settings;
  settings.maximum_time_step = 0.1;
  expect_promise(problem, 1e-3, 4, settings);
}

TEST(Hazards, LayerAtAnOutletKeepsItsWidth) {
  Problem problem = on_unit_square("1", "(1-exp((x-1)/1e-3))/(1-exp(-1/1e-3))");
  problem.dimension = 1;
  problem.diffusivity = 1e-3;
  problem.value_boundaries = {"all"};
  problem.boundary_value = Expression{"x<0.5"};
  expect_promise(problem, 1e-3);
}

// Both ends of the run, and of every even division of it, see the boundary value zero.
TEST(Hazards, OscillatingWallIsNotSteppedOver) {
  Problem problem = on_unit_square("0", "exp(-20*x)*sin(8*pi*t-20*x)");
  problem.dimension = 1;
  problem.diffusivity = M_PI / 100;
  problem.value_boundaries = {"all"};
  problem.boundary_value = *problem.exact_solution;
  expect_promise(problem, 1e-3);
}

TEST(Hazards, HundredFramesCostLittleAccuracy) {
  Problem problem =
      on_unit_square("1; 0.37", "exp(-8*pi^2*1e-5*t)*sin(2*pi*(x-t))*cos(2*pi*(y-0.37*t))");
  problem.domain.periodic = {true, true, false};
  problem.diffusivity = 1e-5;
  const Outcome once = expect_promise(problem, 1e-5);
  EXPECT_EQ(once.last.step, 1);
  EXPECT_LE(expect_promise(problem, 1e-5, 100).last.unknowns, 5 * once.last.unknowns);
}

TEST(Hazards, NothingAtAllTakesFewSteps) {
  Problem problem = on_unit_square("y; 0", "0");
  problem.diffusivity = 1;
  EXPECT_LE(expect_promise(problem, 1e-3, 4).last.step, 8);
}

TEST(Hazards, LimitIsNamedAndEstimateStillHolds) {
  const Problem problem = on_unit_square("0.3; 0.1", "(x-0.3-0.3*t)^2+(y-0.4-0.1*t)^2 < 0.04");
  Settings settings;
  settings.maximum_unknowns = 20000;
  Outcome outcome = run(problem, settings);
  EXPECT_NE(outcome.shortfall.find("Maximum unknowns"), std::string::npos);
  EXPECT_LE(outcome.last.unknowns, 20000);
  EXPECT_LE(outcome.error, outcome.estimate);

  settings.maximum_unknowns.reset();
  settings.maximum_refinement = 5;
  outcome = run(problem, settings);
  EXPECT_NE(outcome.shortfall.find("Maximum refinement"), std::string::npos);
  EXPECT_LE(outcome.error, outcome.estimate);
}

} // namespace

} // namespace adelm
