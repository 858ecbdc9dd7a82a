// What stands still or switches, so that the end of a long step does not show it.

#include "promise.h"

#include <fmt/format.h>

namespace adelm {

namespace {

Problem on_unit_line(const std::string &velocity, const std::string &solution) {
  Problem problem = on_unit_square(velocity, solution);
  problem.dimension = 1;
  return problem;
}

/// Runs from nothing until the solution, which holds on the boundary, has settled.
Problem settling(Problem problem, const double end_time) {
  problem.initial_value = 0;
  problem.boundary_value = *problem.exact_solution;
  problem.value_boundaries = {"all"};
  problem.end_time = end_time;
  return problem;
}

void expect_in_all_frames(const Problem &problem, const double tolerance, const int n_outputs = 1) {
  for (const auto frame :
       {Settings::Frame::automatic, Settings::Frame::moving, Settings::Frame::fixed}) {
    SCOPED_TRACE(fmt::format("frame {}", static_cast<int>(frame)));
    Settings settings;
    settings.frame = frame;
    expect_promise(problem, tolerance, n_outputs, settings);
  }
}

// A flux of 2 for a fifth of the time leaves a mean of 0.4, and the rest has long decayed.
TEST(DataInTime, FluxThatIsSwitchedOffLeavesItsHeat) {
  Problem problem = on_unit_line("0", "0.4");
  problem.initial_value = 0;
  problem.diffusivity = 5;
  problem.flux_boundaries = {"0"};
  problem.boundary_flux = Expression{"2*(t > 0.15 && t < 0.35)"};
  expect_in_all_frames(problem, 1e-4);
}

TEST(DataInTime, BoundaryValueNeedNotExistBeforeTheStart) {
  Problem problem = on_unit_line("0.2", "exp(-(x-0.4-0.2*t)^2/(0.001+4e-4*t))/sqrt(1+0.4*t)");
  problem.diffusivity = 1e-4;
  problem.value_boundaries = {"all"};
  problem.boundary_value = Expression{"1e-20*sqrt(t)"};
  expect_in_all_frames(problem, 1e-4);
}

// By Ogata and Banks, with the flow towards the given value: s = 1 − x, b = 1 and ε = 0.002.
TEST(DataInTime, PulseAtAnOutletLingersInItsLayer) {
  const auto since = [](const double start) {
    return fmt::format("(t > {0})*(erfc((1-x+t-{0})/sqrt(0.008*abs(t-{0}))) + "
                       "exp(-(1-x)/0.002)*erfc((1-x-t+{0})/sqrt(0.008*abs(t-{0}))))/2",
                       start);
  };
  Problem problem = on_unit_line("1", since(0.9) + " - " + since(0.999));
  problem.initial_value = 0;
  problem.diffusivity = 0.002;
  problem.value_boundaries = {"all"};
  problem.boundary_value = Expression{"(x > 0.5)*(t > 0.9 && t < 0.999)"};
  Solver solver(problem);
  solver.advance_to(1);
  EXPECT_GT(solver.statistics().norm, 0.01);
  expect_promise(problem, 1e-3);
}

TEST(DataInTime, DiffusivityThatDiesAwayHasActed) {
  Problem problem = on_unit_line("0", "cos(pi*x)*exp(-pi^2*0.1*(1-exp(-30*t)))");
  problem.diffusivity = Expression{"3*exp(-30*t)"};
  expect_in_all_frames(problem, 1e-5);
}

TEST(DataInTime, BriefMixingIsSeen) {
  Problem problem =
      on_unit_line("0", "cos(pi*x)*exp(-pi^2*(1e-4*t+0.02*sqrt(pi)*erfc((0.63-t)/0.004)))");
  problem.diffusivity = Expression{"1e-4+10*exp(-((t-0.63)/0.004)^2)"};
  expect_in_all_frames(problem, 1e-4);
}

TEST(DataInTime, FormulaThatAsksForTheBoundaryStillChanges) {
  Problem problem = on_unit_line("0", "exp(-t)*cos(x)");
  problem.diffusivity = 1;
  problem.value_boundaries = {"all"};
  problem.boundary_value = Expression{"(id == 0)*exp(-t) + (id == 1)*exp(-t)*cos(1)"};
  expect_in_all_frames(problem, 1e-4);
}

// The wall is so well mixed that u′ = −α u.
TEST(DataInTime, TransferThatFadesHasCooled) {
  Problem problem = on_unit_line("0", "exp(-(1-exp(-12*t))/2)");
  problem.diffusivity = 1e7;
  problem.flux_boundaries = {"1"};
  problem.transfer_coefficient = Expression{"6*exp(-12*t)"};
  EXPECT_LT(run(problem, {}).error, 1e-3);
}

// Over a whole lap the source sums to zero along each path. Diffusion makes it count all the same.
TEST(AlongThePath, PeriodicSourceDoesNotCancel) {
  Problem problem = on_unit_line(
      "1", "(0.2*pi^2*(sin(2*pi*x) - exp(-0.2*pi^2*t)*sin(2*pi*(x-t))) - "
           "2*pi*(cos(2*pi*x) - exp(-0.2*pi^2*t)*cos(2*pi*(x-t))))/(4*pi^2+0.04*pi^4)");
  problem.domain.periodic = {true};
  problem.diffusivity = 0.05;
  problem.source = Expression{"sin(2*pi*x)"};
  problem.end_time = 3;
  expect_in_all_frames(problem, 1e-3);
}

// The mixing acts across the flow alone, and only while a parcel is between 0.3 and 0.5.
TEST(AlongThePath, MixerThatWasLeftHasActed) {
  Problem problem =
      on_unit_square("1; 0", "cos(pi*y)*exp(-((x-0.15-t)/0.04)^2 - "
                             "pi^2*0.4*0.025*sqrt(pi)*(erf((x-0.4)/0.05) - erf((x-t-0.4)/0.05)))");
  problem.diffusivity = Expression{"0; 0; 0; 0.4*exp(-((x-0.4)/0.05)^2)"};
  problem.end_time = 0.7;
  expect_promise(problem, 1e-3);
}

TEST(AlongThePath, PulseTravelsTowardsALayerThatStands) {
  Problem problem =
      on_unit_line("1", "exp(-(x-0.1-t)^2/(2e-4+8e-5*t))/sqrt(1+0.4*t) + exp((x-1)/2e-5)");
  problem.diffusivity = 2e-5;
  problem.value_boundaries = {"0", "1"};
  problem.boundary_value = Expression{"x"};
  problem.end_time = 0.7;
  expect_promise(problem, 1e-2);
}

TEST(FirstStep, TensorOfRankOneIsNotTakenForZero) {
  Problem problem = on_unit_square("0.7; 0.2", "exp(-0.72*pi^2*t)*sin(2*pi*(x+y-0.9*t))");
  problem.domain.periodic = {true, true};
  problem.diffusivity = Expression{"0.08; 0.04; 0.04; 0.02"};
  problem.end_time = 0.3;
  expect_in_all_frames(problem, 1e-4);
}

TEST(Balance, DecayAgainstDiffusionAtAnyLengthOfRun) {
  for (const double end_time : {2.0, 1e5}) {
    Problem problem = settling(on_unit_line("0", "cosh(12*(1-x))/cosh(12)"), end_time);
    problem.value_boundaries = {"0"};
    problem.diffusivity = 0.1;
    problem.reaction = 14.4;
    expect_in_all_frames(problem, 1e-4);
  }
}

// The paths leave twice within the run, but diffusion holds the population against them.
TEST(Balance, GrowthUpstreamOutlastsTheFlow) {
  Problem problem = on_unit_line("1", "exp(2.5*x + 0.4*t)*sin(pi*x)");
  problem.diffusivity = 0.2;
  problem.reaction = -(0.4 + 1.25 + 0.2 * M_PI * M_PI);
  problem.value_boundaries = {"all"};
  problem.end_time = 2;
  expect_in_all_frames(problem, 1e-3);
}

TEST(Jumps, OfDiffusivityAtAnOddPlace) {
  const Problem problem = [] {
    Problem wall = settling(on_unit_line("0", "if(x < 0.371, x/50, 0.371/50 + x - 0.371)"), 20);
    wall.diffusivity = Expression{"if(x < 0.371, 50, 1)"};
    return wall;
  }();
  expect_in_all_frames(problem, 1e-5);
}

TEST(Jumps, OfDiffusivityAcrossTheCells) {
  Problem problem = settling(on_unit_square("0; 0", "(x+0.6*y-0.77)/if(x+0.6*y < 0.77, 8, 1)"), 10);
  problem.diffusivity = Expression{"if(x+0.6*y < 0.77, 8, 1)"};
  expect_promise(problem, 1e-2);
}

// Re √z vanishes on the left half of the lower side, and has no flux through the right half.
TEST(Jumps, OfTheConditionLeaveASingularCorner) {
  Problem problem =
      settling(on_unit_square("0; 0", "sqrt((sqrt((x-0.43)^2+y^2) + x - 0.43)/2)"), 10);
  problem.diffusivity = 1;
  problem.value_boundaries = {"0", "1", "3"};
  problem.flux_boundaries = {"2"};
  problem.transfer_coefficient = Expression{"1e9*(x < 0.43)"};
  expect_promise(problem, 1e-3);
}

// The cells that the first output has graded towards the jump are merged later.
TEST(Jumps, SpreadIntoWiderCells) {
  Problem problem = on_unit_line("0", "erfc((x-0.45)/sqrt(2.4e-6*t+1e-30))/2");
  problem.initial_value = Expression{"x < 0.45"};
  problem.diffusivity = 6e-7;
  expect_promise(problem, 1.3e-3, 5);
}

TEST(Jumps, ThatAreFaintAreSeenBeneathAWave) {
  Problem problem = on_unit_line(
      "0.1", "cos(3*(x-0.1*t))*exp(-9e-7*t) + 2e-4*erfc((x-0.3-0.1*t)/sqrt(4e-7*t+1e-30))/2");
  problem.initial_value = Expression{"cos(3*x) + 2e-4*(x < 0.3)"};
  problem.diffusivity = 1e-7;
  problem.boundary_value = *problem.exact_solution;
  expect_promise(problem, 1e-5);
}

TEST(Jumps, ThatAreFaintAreSeenInAWall) {
  Problem problem = settling(on_unit_square("0; 0", "exp(2*x)*cos(2*y) + 2e-4*atan2(y, x-0.4)"), 0);
  problem.diffusivity = 1;
  problem.steady_state = true;
  Settings settings;
  settings.tolerance = 1e-6;
  EXPECT_LE(run(problem, settings).error, 1e-6);
}

// The flux x^α u′ is constant.
TEST(Walls, WhereTheDiffusivityVanishesHoldTheirValue) {
  for (const double power : {0.3, 0.5}) {
    Problem problem = settling(on_unit_line("0", fmt::format("x^{}", 1 - power)), 0);
    problem.diffusivity = Expression{fmt::format("x^{}", power)};
    problem.steady_state = true;
    expect_promise(problem, 1e-3);
  }
}

TEST(Waves, OutlastHundredsOfLapsInTheFixedFrame) {
  for (const bool has_source : {false, true}) {
    Problem problem = on_unit_line(
        "1", fmt::format("sin(2*pi*(x-t))*exp(-4e-6*pi^2*t) + {}*t^2", has_source ? 1e-6 : 0));
    problem.domain.periodic = {true};
    problem.diffusivity = 1e-6;
    problem.source = Expression{has_source ? "2e-6*t" : "0"};
    problem.end_time = 500;
    Settings settings;
    settings.frame = Settings::Frame::fixed;
    expect_promise(problem, 1e-2, 1, settings);
  }
}

// Only the first velocity is linear in time, and may be taken from the ends of a step.
TEST(Waves, FollowAFlowThatChangesInTheFixedFrame) {
  for (const auto &[velocity, way] : {std::pair("3*t - 1", "1.5*t^2 - t"),
                                      {"3*t*t", "t^3"},
                                      {"abs(4*t - 1)", "((4*t-1)*abs(4*t-1) + 1)/8"}}) {
    Problem problem = on_unit_line(velocity, fmt::format("sin(2*pi*(x - ({})))", way));
    problem.domain.periodic = {true};
    Settings settings;
    settings.frame = Settings::Frame::fixed;
    expect_promise(problem, 1e-4, 1, settings);
  }
}

TEST(MassBudget, ClosesAfterManyFlushings) {
  Problem problem = settling(on_unit_line("1", "(exp(2)-exp(2*x))/(exp(2)-1)"), 1000);
  problem.diffusivity = 0.5;
  const Statistics last = expect_promise(problem, 1e-3).last;
  const double mass = (std::exp(2) + 1) / 2 / (std::exp(2) - 1);
  EXPECT_NEAR(last.mass_from_boundary, mass, 1e-3 * mass);
}

// The tide brings in what its own solution has outside, so that the reaction takes ∫∫ c u.
TEST(MassBudget, ClosesOverManyTides) {
  for (const bool conserves : {false, true}) {
    Problem problem =
        on_unit_line("6*pi*cos(20*pi*t)", "exp(-t)*(2+sin(2*pi*(x-0.3*sin(20*pi*t))))");
    problem.reaction = 1;
    problem.boundary_value = *problem.exact_solution;
    Settings settings;
    settings.conserve_mass = conserves;
    const Statistics last = expect_promise(problem, 1e-3, 1, settings).last;
    EXPECT_NEAR(last.mass_from_reaction, -2 * (1 - std::exp(-1)), 2e-3);
    EXPECT_NEAR(last.mass_from_boundary, 0, 2e-3);
  }
}

TEST(BoundaryFormula, ThatIsZeroAtTheInletBringsNothing) {
  Problem problem = on_unit_line("0.7", "0");
  problem.boundary_value = Expression{"5*x"};
  EXPECT_EQ(expect_promise(problem, 1e-3).last.norm, 0);
}

TEST(BoundaryFormula, WithANegativeTransferIsRefusedBeforeTheRun) {
  Problem problem = on_unit_line("0", "1");
  problem.diffusivity = 1;
  problem.flux_boundaries = {"0", "1"};
  problem.transfer_coefficient = Expression{"2*x - 1"};
  EXPECT_THROW(Solver{problem}, InputError);
}

TEST(SteadyState, OfAPointSourceInAStream) {
  Problem problem = on_unit_line("1", "3*if(x < 0.3, exp(50*(x-0.3)), 1)");
  problem.steady_state = true;
  problem.diffusivity = 0.02;
  problem.boundary_value = *problem.exact_solution;
  problem.point_sources = {{{0.3}, 3}};
  expect_promise(problem, 1e-5);
}

TEST(SteadyState, IsRefusedWhereThereIsNoneOrMany) {
  for (const double source : {0.0, 1.0}) {
    Problem problem;
    problem.steady_state = true;
    problem.diffusivity = 1;
    problem.source = source;
    EXPECT_THROW(Solver(problem).advance_to(1), InputError);
  }
}

// Nothing crosses the wall at 0, so the flux −x u − ε u′ vanishes everywhere.
TEST(SteadyState, InATrapIsRightOrRefused) {
  const auto trap = [](const double epsilon) {
    Problem problem = on_unit_line("-x", fmt::format("exp((1-x^2)/{})", 2 * epsilon));
    problem.form = Problem::Form::conservative;
    problem.steady_state = true;
    problem.diffusivity = epsilon;
    problem.value_boundaries = {"right"};
    problem.boundary_value = 1;
    problem.initial_value = 0;
    return problem;
  };
  expect_promise(trap(0.05), 1e-3);
  Settings loose;
  loose.tolerance = 0.3;
  EXPECT_THROW(Solver(trap(0.002), loose).advance_to(1), InputError);
}

// The given value would take a time of about exp(1/8ε) to reach the middle.
TEST(SteadyState, IsRefusedWhereOnlyOutletsHaveValues) {
  Problem problem = on_unit_line("x - 0.5", "1");
  problem.steady_state = true;
  problem.diffusivity = 1e-6;
  problem.value_boundaries = {"all"};
  problem.boundary_value = 1;
  try {
    Solver(problem).advance_to(1);
    FAIL();
  } catch (const InputError &error) {
    EXPECT_NE(std::string(error.what()).find("only where the flow leaves"), std::string::npos);
  }
}

TEST(Physics, SettlingMatterRestsOnAClosedBed) {
  Problem problem = on_unit_line("-1", "8*exp(-8*x)/(1-exp(-8))");
  problem.form = Problem::Form::conservative;
  problem.flux = Problem::Flux::total;
  problem.value_boundaries = {};
  problem.flux_boundaries = {"all"};
  problem.initial_value = 1;
  problem.diffusivity = 0.125;
  problem.end_time = 30;
  expect_promise(problem, 1e-4);
}

// With the radius as the capacity, a line holds the heat kernel of the plane.
TEST(Physics, CapacityMayVanishOnTheBoundary) {
  Problem problem = on_unit_line("0", "exp(-x^2/(0.004+0.04*t))/(1+10*t)");
  problem.capacity = Expression{"x"};
  problem.diffusivity = 0.01;
  EXPECT_NEAR(expect_promise(problem, 1e-4).last.mass, 0.002, 1e-6);
}

} // namespace

} // namespace adelm
