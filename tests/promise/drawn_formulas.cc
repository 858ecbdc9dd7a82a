// Problems whose solution is a formula, or follows from a few ordinary differential equations.

#include "draw.h"

#include <algorithm>
#include <memory>
#include <vector>

namespace adelm {

namespace {

using Matrix = std::array<Point, 3>;

struct Flow {
  Matrix gradient = {};
  Point drift = {};
  double swing = 0;
  double frequency = 0;
  double diffusivity = 0;
};
/// The mean, the covariance, and the integral of the divergence.
using Moments = std::array<double, 13>;
constexpr int n_records = 4000;

/// One step of the classical Runge-Kutta method.
Moments advance(const Flow &flow, const int dimension, const Moments &first, const double time,
                const double step) {
  Moments result = first;
  Moments slope = {};
  for (const auto &[node, weight] : {std::pair(0.0, 1), {0.5, 2}, {0.5, 2}, {1.0, 1}}) {
    Moments m = first;
    for (std::size_t c = 0; c < m.size(); ++c)
      m[c] += node * step * slope[c];
    const double pace = 1 + flow.swing * std::sin(flow.frequency * (time + node * step));
    slope = {};
    for (int i = 0; i < dimension; ++i) {
      slope[i] += pace * flow.drift[i];
      slope[3 + 4 * i] += 2 * flow.diffusivity;
      slope[12] += pace * flow.gradient[i][i];
      for (int j = 0; j < dimension; ++j) {
        slope[i] += pace * flow.gradient[i][j] * m[j];
        for (int l = 0; l < dimension; ++l)
          slope[3 + 3 * i + j] += pace * (flow.gradient[i][l] * m[3 + 3 * l + j] +
                                          flow.gradient[j][l] * m[3 + 3 * i + l]);
      }
    }
    for (std::size_t c = 0; c < m.size(); ++c)
      result[c] += weight * step / 6 * slope[c];
  }
  return result;
}

} // namespace

/// Mean and covariance obey ordinary differential equations: m′ = A m + b, C′ = A C + C Aᵀ + 2ε.
void draw_gaussian(Draw &draw) {
  KnownProblem &known = draw.known;
  const int dimension = draw.dimension;
  const double length = draw.lengths[0];
  const double duration = draw.duration;
  const double amplitude = draw.amplitude;
  draw.vary_domain();
  known.family = "gaussian";
  Flow flow;
  const double strain = draw.chance(0.3) ? 0 : draw.number(0, 0.8);
  const double spin = draw.chance(0.3) ? 0 : draw.number(0, 5);
  for (int i = 0; i < dimension; ++i) {
    flow.drift[i] = draw.number(-0.8, 0.8);
    for (int j = 0; j <= i; ++j) {
      const double stretch = strain * draw.number(-1, 1);
      const double turn = i == j ? 0 : spin * draw.number(-1, 1);
      flow.gradient[i][j] = stretch + turn;
      flow.gradient[j][i] = stretch - turn;
    }
  }
  flow.swing = draw.chance(0.6) ? 0 : draw.number(0, 1.5);
  flow.frequency = draw.number(1, 12);
  flow.diffusivity = draw.chance(0.2) ? 0 : draw.decade(-7, 0);
  const double reaction = draw.chance(0.6) ? 0 : draw.number(-2, 3);
  const bool conservative = draw.chance(0.3);

  std::string velocity;
  for (int i = 0; i < dimension; ++i) {
    velocity += fmt::format("{}{}*(1+{}*sin({}*T))*({}", i > 0 ? ";" : "", length / duration,
                            flow.swing, flow.frequency, flow.drift[i]);
    for (int j = 0; j < dimension; ++j)
      velocity += fmt::format("+({})*{}", flow.gradient[i][j], "XYZ"[j]);
    velocity += ")";
  }
  Moments moments = {};
  const double width = draw.decade(std::array{-2.5, -1.5, -0.9}[dimension - 1], -0.6);
  std::string distance = "0";
  for (int d = 0; d < 3; ++d) {
    moments[d] = d < dimension ? draw.number(-0.5, 0.5) : 0;
    moments[3 + 4 * d] = width * width;
    distance += d < dimension ? fmt::format("+({}-({}))^2", "XYZ"[d], moments[d]) : "";
  }
  known.problem.velocity = draw.formula(velocity);
  if (flow.swing == 0 && draw.chance(0.4))
    known.problem.velocity = draw.table_of([&](const Point &x) {
      Point b = flow.drift;
      for (int i = 0; i < dimension; ++i)
        for (int j = 0; j < dimension; ++j)
          b[i] += flow.gradient[i][j] * x[j];
      return b;
    });
  known.problem.diffusivity = flow.diffusivity * length * length / duration;
  known.problem.reaction = reaction / duration;
  known.problem.form = conservative ? Problem::Form::conservative : Problem::Form::advective;
  known.problem.initial_value =
      draw.formula(fmt::format("{}*exp(-({})/{})", amplitude, distance, 2 * width * width));

  const auto history = std::make_shared<std::vector<Moments>>(1, moments);
  for (int i = 0; i < n_records; ++i)
    history->push_back(advance(flow, dimension, history->back(), static_cast<double>(i) / n_records,
                               1.0 / n_records));
  const int n = dimension;
  draw.set_solution([=](const Point &x, const double t) {
    thread_local std::tuple<const void *, double, double, Moments> latest;
    auto &[source, key, time, m] = latest;
    if (source != history.get() || key != width || time != t) {
      const int record = std::clamp(static_cast<int>(t * n_records), 0, n_records);
      const double from = static_cast<double>(record) / n_records;
      latest = {history.get(), width, t, advance(flow, n, (*history)[record], from, t - from)};
    }
    const auto cofactor = [&c = m](const int i, const int j) {
      const auto entry = [&](const int a, const int b) { return c[3 + 3 * (a % 3) + b % 3]; };
      return entry(i + 1, j + 1) * entry(i + 2, j + 2) - entry(i + 1, j + 2) * entry(i + 2, j + 1);
    };
    const double determinant =
        m[3] * cofactor(0, 0) + m[4] * cofactor(0, 1) + m[5] * cofactor(0, 2);
    double exponent = -reaction * t + (conservative ? 0 : m[12]);
    for (int i = 0; i < n; ++i)
      for (int j = 0; j < n; ++j)
        exponent -= (x[i] - m[i]) * cofactor(i, j) * (x[j] - m[j]) / (2 * determinant);
    return std::pow(width, 3) / std::sqrt(determinant) * std::exp(exponent);
  });
  known.problem.boundary_value = known.solution;
  known.problem.value_boundaries = {flow.diffusivity > 0 ? "all" : "inflow"};
}

/// A step at any angle to a uniform flow.
void draw_front(Draw &draw) {
  KnownProblem &known = draw.known;
  const int dimension = draw.dimension;
  const double length = draw.lengths[0];
  const double duration = draw.duration;
  const double amplitude = draw.amplitude;
  draw.vary_domain();
  known.family = "front";
  known.settings.tolerance =
      std::max(known.settings.tolerance, std::array{1e-6, 2e-3, 2e-2}[dimension - 1]);
  const double diffusivity = draw.decade(std::array{-6.0, -4.5, -3.0}[dimension - 1], -1);
  Point normal = {};
  for (int d = 0; d < dimension; ++d)
    normal[d] = d == 0 ? draw.number(0.1, 1) : draw.number(-1, 1);
  const double size = std::hypot(normal[0], normal[1], normal[2]);
  const double offset = draw.number(-0.3, 0.3);
  double speed = 0;
  std::string velocity;
  std::string distance = fmt::format("({}", offset);
  for (int d = 0; d < dimension; ++d) {
    normal[d] /= size;
    const double component = draw.number(-0.6, 0.6);
    speed += component * normal[d];
    velocity += fmt::format("{}{}", d > 0 ? ";" : "", component * length / duration);
    distance += fmt::format("+({})*{}", normal[d], "XYZ"[d]);
  }
  known.problem.velocity = draw.formula(velocity);
  known.problem.diffusivity = diffusivity * length * length / duration;
  known.problem.initial_value = draw.formula(fmt::format("{}*({})<0)", amplitude, distance));
  known.problem.boundary_value = draw.formula(fmt::format(
      "{}*erfc({}-({})*T)/sqrt({}*abs(T)+1e-30))/2", amplitude, distance, speed, 4 * diffusivity));
  known.problem.value_boundaries = {"all"};
  draw.set_solution([=](const Point &x, const double t) {
    const double ahead =
        offset + normal[0] * x[0] + normal[1] * x[1] + normal[2] * x[2] - speed * t;
    return std::erfc(ahead / std::sqrt(4 * diffusivity * std::abs(t) + 1e-30)) / 2;
  });
}

/// u = level + sin(k·x − ωt), with the source that this takes in a curved, unsteady flow.
void draw_wave(Draw &draw) {
  KnownProblem &known = draw.known;
  const int dimension = draw.dimension;
  const double length = draw.lengths[0];
  const double duration = draw.duration;
  const double amplitude = draw.amplitude;
  draw.vary_domain();
  known.family = "wave";
  known.settings.tolerance =
      std::max(known.settings.tolerance, std::array{1e-5, 3e-4, 2e-2}[dimension - 1]);
  const double level = draw.number(-1, 1);
  const double frequency = draw.number(-6, 6);
  const double diffusivity = draw.chance(0.25) ? 0 : draw.decade(-6, 0);
  const double variation = draw.chance(0.5) ? 0 : draw.number(0, 0.8);
  const double reaction = draw.chance(0.5) ? 0 : draw.number(-1, 3);
  Point k = {};
  std::string phase = fmt::format("(-({})*T", frequency);
  std::string velocity;
  std::string along_path = fmt::format("(-({})", frequency);
  for (int d = 0; d < dimension; ++d) {
    k[d] = draw.number(-4, 4);
    phase += fmt::format("+({})*{}", k[d], "XYZ"[d]);
    const double mean = draw.number(-1, 1);
    const double eddy = draw.number(0, 1);
    const std::string component =
        fmt::format("({}+{}*sin(2*{}+T))", mean, eddy, "XYZ"[(d + 1) % dimension]);
    velocity += fmt::format("{}{}*{}", d > 0 ? ";" : "", length / duration, component);
    along_path += fmt::format("+({})*{}", k[d], component);
  }
  phase += ")";
  along_path += ")";
  const std::string value = fmt::format("({}+sin{})", level, phase);
  const std::string epsilon = fmt::format("{}*(1+{}*sin(X))", diffusivity, variation);
  known.problem.velocity = draw.formula(velocity);
  known.problem.diffusivity =
      draw.formula(fmt::format("{}*{}", length * length / duration, epsilon));
  known.problem.reaction = reaction / duration;
  known.problem.source = draw.formula(
      fmt::format("{}*(({}-({})*cos(X))*cos{}+{}*{}*sin{}+({})*{})", amplitude / duration,
                  along_path, diffusivity * variation * k[0], phase,
                  k[0] * k[0] + k[1] * k[1] + k[2] * k[2], epsilon, phase, reaction, value));
  known.problem.initial_value = known.problem.boundary_value =
      draw.formula(fmt::format("{}*{}", amplitude, value));
  known.problem.value_boundaries = {"all"};
  draw.set_solution([=](const Point &x, const double t) {
    return level + std::sin(k[0] * x[0] + k[1] * x[1] + k[2] * x[2] - frequency * t);
  });
}

} // namespace adelm
