// What leaves a moving mesh goes on diffusing into it. The solutions are those of free space.

#include "promise.h"

#include <fmt/format.h>

namespace adelm {

namespace {

Problem with_given_values(const int dimension, const std::string &velocity,
                          const std::string &solution, const double diffusivity) {
  Problem problem = on_unit_square(velocity, solution);
  problem.dimension = dimension;
  problem.diffusivity = diffusivity;
  problem.value_boundaries = {"all"};
  problem.boundary_value = *problem.exact_solution;
  return problem;
}

Problem pulse_half_out(const double diffusivity, const double decay) {
  Problem problem = with_given_values(
      1, "0.55",
      fmt::format("exp(-{1}*t-(x-0.4-0.55*t)^2/(0.005+4*{0}*t))/sqrt(1+800*{0}*t)", diffusivity,
                  decay),
      diffusivity);
  problem.reaction = decay;
  return problem;
}

// An insulated face would cost the slope times (εt)^¾, which is 1e-3 of the norm.
TEST(Outlets, PulseThatHasHalfLeftTakesOneMovingStep) {
  const Outcome outcome = expect_promise(pulse_half_out(1e-6, 0), 1e-5);
  EXPECT_EQ(outcome.last.step, 1);
  EXPECT_EQ(outcome.last.frame, 1);
}

TEST(Outlets, SlopeThatChangesIsCharged) {
  for (const double diffusivity : {1e-7, 1e-5, 1e-4})
    for (const double decay : {-2.0, 0.0, 3.0})
      for (const double tolerance : {1e-3, 1e-5})
        for (const int n_outputs : {1, 4}) {
          SCOPED_TRACE(fmt::format("{} {} {} {}", diffusivity, decay, tolerance, n_outputs));
          expect_promise(pulse_half_out(diffusivity, decay), tolerance, n_outputs);
        }
}

// The mesh holds only the flat side of max(x − ½, 0), whose kink arrives at the outlet.
TEST(Outlets, KinkThatEndsAtTheOutletReachesBack) {
  const std::string s = "(x-0.5-0.5*t)";
  const Problem problem =
      with_given_values(1, "0.5",
                        fmt::format("0.01 + {0}*erfc(-{0}/sqrt(4e-5*t+1e-30))/2 + "
                                    "sqrt(1e-5*t/pi)*exp(-{0}^2/(4e-5*t+1e-30))",
                                    s),
                        1e-5);
  for (const double tolerance : {1e-2, 1e-3, 1e-4, 1e-5})
    for (const int n_outputs : {1, 2, 8}) {
      SCOPED_TRACE(fmt::format("{} {}", tolerance, n_outputs));
      expect_promise(problem, tolerance, n_outputs);
    }
}

// The circles touch the sides, where the tail of the cone is 300 times the tolerance.
TEST(Outlets, PathsThatGrazeASideStayInTheMovingFrame) {
  Problem problem = with_given_values(
      2, "y; -x",
      "exp(-((x*cos(t)-y*sin(t)+0.5)^2+(x*sin(t)+y*cos(t))^2)/(1/32+4e-6*t))/(1+128e-6*t)", 1e-6);
  problem.domain.lower_corner = {-1, -1, 0};
  problem.end_time = 2 * M_PI;
  const Outcome outcome = expect_promise(problem, 1e-6);
  EXPECT_EQ(outcome.last.step, 1);
  EXPECT_EQ(outcome.last.frame, 1);
}

} // namespace

} // namespace adelm
