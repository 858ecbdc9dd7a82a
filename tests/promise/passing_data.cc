// Given values that act for a while, and that no mesh shows at the end of a long step. The
// references are those of line_problem.h.

#include "line_problem.h"

#include <adelm/solver.h>

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

namespace adelm {

namespace {

/// An empty channel. At one end u is 1 from `on` to `off`, and 0 otherwise; the other is insulated.
struct Channel {
  int side;
  double on;
  double off;
  double diffusivity;
  double speed;
  /// The flow changes to another speed at a time.
  double turn = 0.5;
  double later_speed = speed;

  LineProblem line() const {
    const auto nothing = [](double, double) { return 0.0; };
    LineProblem line = {
        [*this](double, double t) { return t < turn ? speed : later_speed; },
        [*this](double, double) { return diffusivity; },
        nothing,
        nothing,
        nothing,
        [](double, double) { return 1.0; },
        {{{.given = nothing, .transfer = nothing}, {.given = nothing, .transfer = nothing}}},
        false,
        false,
        false,
        {0, 1},
        {0, 1, turn, std::max(on, 0.0), std::min(off, 1.0)}};
    line.ends[side] = {LineProblem::End::Kind::value,
                       [*this](double, double t) { return t > on && t < off ? 1.0 : 0.0; },
                       nothing};
    std::ranges::sort(line.times);
    line.times.erase(std::unique(line.times.begin(), line.times.end()), line.times.end());
    return line;
  }

  Problem problem() const {
    Problem problem;
    problem.dimension = 1;
    problem.velocity =
        Expression{speed == later_speed ? fmt::format("{}", speed)
                                        : fmt::format("if(t<{},{},{})", turn, speed, later_speed)};
    problem.diffusivity = diffusivity;
    problem.value_boundaries = {std::to_string(side)};
    problem.boundary_value =
        Expression{on < 0 && off > 1 ? "1" : fmt::format("t>{} && t<{}", on, off)};
    return problem;
  }
};

void expect_within(const Channel &channel, const double tolerance) {
  constexpr int n_points = 2000;
  const LineSolution reference(channel.line(), 4);
  ASSERT_LT(reference.distance_from(LineSolution(channel.line(), 2), {1}), tolerance / 2);
  std::vector<Point> points;
  std::vector<double> weights;
  for (int i = 0; i < n_points; ++i) {
    const auto [place, weight] = reference.place_and_weight((i + 0.5) / n_points);
    points.push_back({place});
    weights.push_back(weight / n_points);
  }
  const auto distance = [&](const double time, const std::vector<double> &values) {
    double square = 0;
    for (int i = 0; i < n_points; ++i)
      square += weights[i] * std::pow(reference.at(points[i][0], time) - values[i], 2);
    return std::sqrt(square);
  };
  double scale = 0;
  for (const double time : reference.times)
    scale = std::max(scale, distance(time, std::vector<double>(n_points)));

  for (const auto frame : {Settings::Frame::automatic, Settings::Frame::moving}) {
    Settings settings;
    settings.tolerance = tolerance;
    settings.frame = frame;
    Solver solver(channel.problem(), settings);
    solver.advance_to(1);
    SCOPED_TRACE(fmt::format("frame {}, on {} to {}, ε {}, b {} and {}", static_cast<int>(frame),
                             channel.on, channel.off, channel.diffusivity, channel.speed,
                             channel.later_speed));
    EXPECT_EQ(solver.shortfall(), "");
    EXPECT_LE(distance(1, solver.values_at(points)), tolerance * scale);
  }
}

// Every node has entered within the step, behind the front.
TEST(PassingData, FrontThatHasJustLeftReachesBack) {
  for (const double on : {-1.0, 0.3})
    expect_within({0, on, 2, 4e-3, 1.1 / (1 - std::max(on, 0.0))}, 3e-3);
}

TEST(PassingData, PulseThatHasJustLeftReachesBack) {
  for (const double length : {0.01, 0.1})
    expect_within({0, 0.45 - length, 0.45, 8e-3, 2.1}, 3e-3);
}

// At first the layer is a five-hundredth of the channel thick.
TEST(PassingData, LayerAtAnOutletOutlastsItsFlow) {
  for (const double later_speed : {0.0, 0.02, -0.3})
    expect_within({1, 0.4, 0.499, 2e-3, 1, 0.5, later_speed}, 3e-3);
}

} // namespace

} // namespace adelm
