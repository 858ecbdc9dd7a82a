// The controller with a scheme whose errors are known.

#include <adelm/control/tolerance_controller.h>

#include <gtest/gtest.h>

namespace adelm {
namespace {

/// Steps of ¼ at most. Each adds what it is allowed to, and after t = ½ all errors grow by
/// `growth`.
class Scripted final : public Scheme, public ToleranceController::Schemes {
public:
  void start(RunState &state) override {
    state.levels = {{0, nullptr}};
    state.size.scale = 1;
    state.statistics.estimated_error = 0;
    ++n_starts;
  }
  ToleranceController::Choice choose(const RunState &state, const double latest) override {
    return {*this, *plan(state, latest)};
  }
  std::optional<double> plan(const RunState &state, const double latest) override {
    return end_of_even_step(state.statistics.time, 0.25, latest);
  }
  Trial attempt(const RunState &old, const Interval step, const Allowance &allowed) override {
    if (interrupts(step))
      throw Interruption();
    RunState state = old;
    double &error = *state.statistics.estimated_error;
    error = error * (step.lower == 0.5 ? growth : 1) +
            0.5 * allowed.tolerance * (step.upper - step.lower);
    state.statistics.time = state.levels[0].time = step.upper;
    ++state.statistics.step;
    state.limit = limit;
    return {state, true};
  }

  double growth = 1;
  Limit limit = Limit::none;
  std::function<bool(Interval)> interrupts = [](Interval) { return false; };
  int n_starts = 0;
};

class Control : public testing::Test {
protected:
  Control() { controller.start(state); }

  void advance_to(const double time) {
    while (state.statistics.time < time)
      controller.step(state, time);
  }

  const Problem problem;
  const Settings settings;
  const Model model{problem, MPI_COMM_SELF};
  Timings timings;
  Context context{model, settings, timings};
  std::unique_ptr<Scripted> owned = std::make_unique<Scripted>();
  Scripted &scheme = *owned;
  ToleranceController controller{context, std::move(owned)};
  RunState state;
};

TEST_F(Control, GoesStraightOnWhileTheEstimateFits) {
  advance_to(1);
  EXPECT_EQ(scheme.n_starts, 1);
  EXPECT_EQ(state.statistics.step, 4);
  EXPECT_EQ(state.shortfall, "");
}

TEST_F(Control, ReplaysWhenOldErrorsHaveGrown) {
  scheme.growth = 30;
  advance_to(0.5);
  advance_to(1);
  EXPECT_EQ(scheme.n_starts, 2);
  EXPECT_LE(state.statistics.estimated_error, settings.tolerance);
  EXPECT_EQ(state.statistics.step, 4);
  EXPECT_EQ(state.statistics.rejected_steps, 2);
  EXPECT_EQ(state.shortfall, "");
}

TEST_F(Control, NamesTheLimitInPlaceOfAReplay) {
  scheme.growth = 30;
  scheme.limit = Limit::unknowns;
  advance_to(1);
  EXPECT_EQ(scheme.n_starts, 1);
  EXPECT_NE(state.shortfall.find("Maximum unknowns"), std::string::npos);
}

TEST_F(Control, KeepsTheStepsOfAnInterruptedReplay) {
  scheme.growth = 30;
  advance_to(0.5);
  scheme.interrupts = [&](const Interval step) {
    return scheme.n_starts == 2 && step.lower == 0.25;
  };
  EXPECT_THROW(advance_to(1), Interruption);
  ASSERT_TRUE(state.replay);
  EXPECT_EQ(state.replay->statistics.time, 0.25);
  scheme.interrupts = [](const Interval step) { return step.lower == 0; };
  advance_to(1);
  EXPECT_LE(state.statistics.estimated_error, settings.tolerance);
}

TEST_F(Control, ShortensAStepThatNoJobFinishes) {
  scheme.interrupts = [](const Interval step) { return step.upper - step.lower > 0.02; };
  EXPECT_THROW(controller.step(state, 1), Interruption);
  EXPECT_THROW(controller.step(state, 1), Interruption);
  controller.step(state, 1);
  EXPECT_GT(state.statistics.time, 0);
}

} // namespace
} // namespace adelm
