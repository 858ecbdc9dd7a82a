// A wave on a ring, under a reaction that is the same everywhere: its height is exp(−∫c dt).

#include "promise.h"

#include <fmt/format.h>

namespace adelm {

namespace {

Problem wave(const std::string &reaction, const std::string &integral, const double diffusivity) {
  Problem problem = on_unit_square(
      "1", fmt::format("exp(-({})-4*pi^2*{}*t)*sin(2*pi*(x-t))", integral, diffusivity));
  problem.dimension = 1;
  problem.domain.periodic = {true, false, false};
  problem.diffusivity = diffusivity;
  problem.reaction = Expression{reaction};
  return problem;
}

// The pairs estimate no error at all where u grows by e², or by e^1.52, in one substep.
TEST(Growth, DoesNotBlindTheSubsteps) {
  for (const double rate : {1.52, 2.0, 4.0, 16.0})
    for (const auto &[tolerance, n_outputs] :
         {std::pair(3e-2, 1), {1e-2, 1}, {1e-3, 1}, {1e-3, 50}}) {
      SCOPED_TRACE(fmt::format("{} {} {}", rate, tolerance, n_outputs));
      expect_promise(wave(fmt::format("-{}", rate), fmt::format("-{}*t", rate), 1e-7), tolerance,
                     n_outputs);
    }
}

// One substep would span each step, so the twin must not be the one that takes two.
TEST(Growth, CyclesOfFourOutputsDoNotAddUpUnseen) {
  for (const double diffusivity : {1e-6, 3e-3})
    expect_promise(wave("20*pi*cos(20*pi*t)", "sin(20*pi*t)", diffusivity), 3e-2, 40);
}

// At its least the wave is e^−15 high, far below any tolerance.
TEST(Growth, WhatHasFadedComesBack) {
  for (const int n_outputs : {1, 3, 40})
    for (const double tolerance : {3e-2, 1e-3}) {
      SCOPED_TRACE(fmt::format("{} {}", tolerance, n_outputs));
      expect_promise(wave("20*pi*(1-2*t)", "20*pi*(t-t^2)", 3e-3), tolerance, n_outputs);
      expect_promise(wave("if(t<0.5,30,-30)", "30*(0.5-abs(t-0.5))", 3e-3), tolerance, n_outputs);
    }
}

// No finer mesh removes what an earlier step has left.
TEST(Growth, OfEarlierErrorsIsNotBlamedOnTheMesh) {
  Settings settings;
  settings.frame = Settings::Frame::fixed;
  const Outcome outcome = expect_promise(wave("6*cos(6*t)", "sin(6*t)", 1e-6), 1e-4, 3, settings);
  EXPECT_LT(outcome.last.cells, 20);
  EXPECT_LE(outcome.last.rejected_steps, 3);
}

} // namespace

} // namespace adelm
