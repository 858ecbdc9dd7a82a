#include "runs.h"

#include <adelm/characteristics/dormand_prince.h>
#include <adelm/characteristics/midpoint_map.h>
#include <adelm/characteristics/tracer.h>

using namespace adelm;

namespace {

/// A flow without divergence in a large box, and its exact paths from time 0.
struct Flow {
  std::string name;
  int dimension;
  std::string velocity;
  std::function<Point(const Point &, double)> path;

  Model model() const {
    Problem problem;
    problem.dimension = dimension;
    problem.domain.lower_corner = {-4, -4, -4};
    problem.domain.upper_corner = {4, 4, 4};
    problem.velocity = Expression{velocity};
    return {problem, MPI_COMM_SELF};
  }
  Point start() const { return {0.7, -0.4, dimension == 3 ? 0.5 : 0}; }
  double miss(const Point &end) const {
    const Point exact = path(start(), 1);
    return std::hypot(end[0] - exact[0], end[1] - exact[1], end[2] - exact[2]);
  }
};

std::ostream &operator<<(std::ostream &stream, const Flow &flow) {
  return stream << flow.name;
}

Point turned(const Point &x, const double angle) {
  return {x[0] * cos(angle) - x[1] * sin(angle), x[0] * sin(angle) + x[1] * cos(angle), x[2]};
}

const std::array flows = {
    Flow{"Vortex", 2, "-y*(1+t)*(x^2+y^2); x*(1+t)*(x^2+y^2)",
         [](const Point &x, const double t) { return turned(x, (t + t * t / 2) * dot(x, x)); }},
    Flow{"StretchedSpiral", 3, "-x/2-2*t*y; -y/2+2*t*x; z",
         [](const Point &x, const double t) {
           return turned({x[0] * exp(-t / 2), x[1] * exp(-t / 2), x[2] * exp(t)}, t * t);
         }},
    Flow{"Helix", 3, "-y*(x^2+y^2); x*(x^2+y^2); t*(x^2+y^2)", [](const Point &x, const double t) {
           const double rate = x[0] * x[0] + x[1] * x[1];
           return turned({x[0], x[1], x[2] + rate * t * t / 2}, rate * t);
         }}};

class Tracers : public testing::TestWithParam<Flow> {
protected:
  Point by_midpoints(const Point &start, const int n_substeps) const {
    PathState state = {};
    for (int d = 0; d < 3; ++d)
      state[d][0] = start[d];
    for (int s = 0; s < n_substeps; ++s)
      EXPECT_TRUE(
          MidpointMap(model).advance(1, state, 1.0 * s / n_substeps, (s + 1.0) / n_substeps));
    return {state[0][0], state[1][0], state[2][0]};
  }

  Point by_dormand_and_prince(const int n_substeps) const {
    const double end = 1;
    const TraceRequest request = {starts, {}, 0, {&end, 1}, PathIntegrals::none, {}};
    const PathEquation equation(model, request);
    const auto pair = std::make_unique<DormandPrince>();
    for (int d = 0; d < 3; ++d)
      pair->state[d][0] = flow.start()[d];
    for (int s = 0; s < n_substeps; ++s) {
      const PathArray from = {1.0 * s / n_substeps};
      const PathArray to = {(s + 1.0) / n_substeps};
      const PathArray tolerances = {1};
      const PathEquation::Arguments start = {1, pair->state, from[0], from.data()};
      equation.slopes(start, pair->first_slope());
      pair->try_substep(
          equation,
          {start, to.data(), tolerances.data(), {1, 1, 1}, flow.dimension, request.accuracy});
      pair->state = pair->next;
    }
    return equation.position(pair->state, 0);
  }

  /// By differences of order 6.
  double determinant_of_midpoints(const int n_substeps) const {
    constexpr double h = 2e-3;
    std::array<Point, 3> jacobian = {Point{}, Point{}, Point{0, 0, flow.dimension == 2 ? 1.0 : 0}};
    for (int d = 0; d < flow.dimension; ++d)
      for (const int offset : {-3, -2, -1, 1, 2, 3}) {
        Point x = flow.start();
        x[d] += offset * h;
        const Point end = by_midpoints(x, n_substeps);
        const double weight = std::array{-1, 9, -45, 0, 45, -9, 1}[offset + 3] / (60 * h);
        for (int i = 0; i < 3; ++i)
          jacobian[d][i] += weight * end[i];
      }
    const auto &[a, b, c] = jacobian;
    return dot(a,
               {b[1] * c[2] - b[2] * c[1], b[2] * c[0] - b[0] * c[2], b[0] * c[1] - b[1] * c[0]});
  }

  const Flow &flow = GetParam();
  const Model model = flow.model();
  PointList starts;
};

TEST_P(Tracers, MidpointRuleIsOfOrderTwo) {
  EXPECT_NEAR(std::log2(flow.miss(by_midpoints(flow.start(), 16)) /
                        flow.miss(by_midpoints(flow.start(), 32))),
              2, 0.05);
}

TEST_P(Tracers, MidpointRuleKeepsVolumeWhereItsPathsAreFarOff) {
  EXPECT_GT(flow.miss(by_midpoints(flow.start(), 4)), 1e-3);
  EXPECT_NEAR(determinant_of_midpoints(4), 1, 1e-11);
}

TEST_P(Tracers, DormandAndPrinceIsOfOrderFive) {
  EXPECT_GT(std::log2(flow.miss(by_dormand_and_prince(16)) / flow.miss(by_dormand_and_prince(32))),
            4.7);
}

TEST_P(Tracers, ChooseSubstepsForTheAccuracyAskedFor) {
  const NarrowScales scales;
  starts.push_back(flow.start());
  const double one = 1;
  for (const auto make : {make_adaptive_tracer, make_volume_preserving_tracer})
    for (const double accuracy : {1e-3, 1e-5}) {
      Paths paths;
      make(model, scales)
          ->trace({starts, {&one, 1}, 0, {&one, 1}, PathIntegrals::none, {accuracy, accuracy}},
                  paths);
      EXPECT_LT(flow.miss(paths.stops[0].feet[0]), 3 * accuracy * model.extent(0));
    }
}

INSTANTIATE_TEST_SUITE_P(ByFlow, Tracers, testing::ValuesIn(flows),
                         testing::PrintToStringParamName());

TEST(VolumePreservingTracer, IsRefusedWhereVolumeChanges) {
  Problem problem;
  problem.velocity = Expression{"x; y"};
  Settings settings;
  settings.tracer = Settings::Tracer::volume_preserving;
  EXPECT_TRUE(is_refused([&] { Solver(problem, settings); }, "divergence"));
}

} // namespace
