#include "known_problems.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <random>
#include <vector>

namespace adelm {

namespace {

using Matrix = std::array<Point, 3>;

/// Draws a problem on [−1, 1]^d × [0, 1], and states it in other units. The formulas are written in
/// X, Y, Z and T, the coordinates of that unit problem.
class Draw {
public:
  Draw(const unsigned seed, const int highest_dimension) : engine(seed) {
    dimension = std::min(highest_dimension, std::array{1, 2, 2, 2, 2, 3}[integer(6)]);
    length = chance(0.5) ? 1 : decade(-4, 6);
    duration = chance(0.5) ? 1 : decade(-4, 6);
    amplitude = chance(0.5) ? 1 : decade(-10, 10);
    start = chance(0.7) ? 0 : duration * uniform(-5, 5);
    Problem &problem = known.problem;
    problem.dimension = dimension;
    problem.start_time = start;
    problem.end_time = start + duration;
    for (int d = 0; d < dimension; ++d) {
      origin[d] = chance(0.7) ? 0 : length * uniform(-20, 20);
      problem.domain.lower_corner[d] = origin[d] - length;
      problem.domain.upper_corner[d] = origin[d] + length;
    }
    known.settings.tolerance = decade(std::array{-7.0, -5.0, -2.5}[dimension - 1], -1.5);
    known.n_outputs = chance(0.5) ? 1 : chance(0.8) || dimension == 3 ? 2 + integer(4) : 40;
  }

  /// Mean and covariance obey ordinary differential equations: m′ = A m + b, C′ = A C + C Aᵀ + 2ε.
  void gaussian() {
    known.family = "gaussian";
    Flow flow;
    const double strain = chance(0.3) ? 0 : uniform(0, 0.8);
    const double spin = chance(0.3) ? 0 : uniform(0, 5);
    for (int i = 0; i < dimension; ++i) {
      flow.drift[i] = uniform(-0.8, 0.8);
      for (int j = 0; j <= i; ++j) {
        const double stretch = strain * uniform(-1, 1);
        const double turn = i == j ? 0 : spin * uniform(-1, 1);
        flow.gradient[i][j] = stretch + turn;
        flow.gradient[j][i] = stretch - turn;
      }
    }
    flow.swing = chance(0.6) ? 0 : uniform(0, 1.5);
    flow.frequency = uniform(1, 12);
    flow.diffusivity = chance(0.2) ? 0 : decade(-7, 0);
    const double reaction = chance(0.6) ? 0 : uniform(-2, 3);
    const bool conservative = chance(0.3);

    std::string velocity;
    for (int i = 0; i < dimension; ++i) {
      velocity += fmt::format("{}{}*(1+{}*sin({}*T))*({}", i > 0 ? ";" : "", length / duration,
                              flow.swing, flow.frequency, flow.drift[i]);
      for (int j = 0; j < dimension; ++j)
        velocity += fmt::format("+({})*{}", flow.gradient[i][j], "XYZ"[j]);
      velocity += ")";
    }
    Moments moments = {};
    const double width = decade(std::array{-2.5, -1.5, -0.9}[dimension - 1], -0.6);
    std::string distance = "0";
    for (int d = 0; d < 3; ++d) {
      moments[d] = d < dimension ? uniform(-0.5, 0.5) : 0;
      moments[3 + 4 * d] = width * width;
      distance += d < dimension ? fmt::format("+({}-({}))^2", "XYZ"[d], moments[d]) : "";
    }
    known.problem.velocity = formula(velocity);
    known.problem.diffusivity = flow.diffusivity * length * length / duration;
    known.problem.reaction = reaction / duration;
    known.problem.form = conservative ? Problem::Form::conservative : Problem::Form::advective;
    known.problem.initial_value =
        formula(fmt::format("{}*exp(-({})/{})", amplitude, distance, 2 * width * width));

    const auto history = std::make_shared<std::vector<Moments>>(1, moments);
    for (int i = 0; i < n_records; ++i)
      history->push_back(advance(flow, dimension, history->back(),
                                 static_cast<double>(i) / n_records, 1.0 / n_records));
    const int n = dimension;
    set_solution([=](const Point &x, const double t) {
      thread_local std::tuple<const void *, double, double, Moments> latest;
      auto &[source, key, time, m] = latest;
      if (source != history.get() || key != width || time != t) {
        const int record = std::clamp(static_cast<int>(t * n_records), 0, n_records);
        const double from = static_cast<double>(record) / n_records;
        latest = {history.get(), width, t, advance(flow, n, (*history)[record], from, t - from)};
      }
      const auto cofactor = [&c = m](const int i, const int j) {
        const auto entry = [&](const int a, const int b) { return c[3 + 3 * (a % 3) + b % 3]; };
        return entry(i + 1, j + 1) * entry(i + 2, j + 2) -
               entry(i + 1, j + 2) * entry(i + 2, j + 1);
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
  void front() {
    known.family = "front";
    known.settings.tolerance = std::max(known.settings.tolerance, dimension == 1 ? 1e-6 : 2e-3);
    const double diffusivity = decade(dimension == 1 ? -6 : -4.5, -1);
    Point normal = {};
    for (int d = 0; d < dimension; ++d)
      normal[d] = uniform(-1, 1);
    const double size = std::hypot(normal[0], normal[1], normal[2]);
    const double offset = uniform(-0.3, 0.3);
    double speed = 0;
    std::string velocity;
    std::string distance = fmt::format("({}", offset);
    for (int d = 0; d < dimension; ++d) {
      normal[d] /= size;
      const double component = uniform(-0.6, 0.6);
      speed += component * normal[d];
      velocity += fmt::format("{}{}", d > 0 ? ";" : "", component * length / duration);
      distance += fmt::format("+({})*{}", normal[d], "XYZ"[d]);
    }
    known.problem.velocity = formula(velocity);
    known.problem.diffusivity = diffusivity * length * length / duration;
    known.problem.initial_value = formula(fmt::format("{}*({})<0)", amplitude, distance));
    known.problem.boundary_value =
        formula(fmt::format("{}*erfc({}-({})*T)/sqrt({}*abs(T)+1e-30))/2", amplitude, distance,
                            speed, 4 * diffusivity));
    known.problem.value_boundaries = {"all"};
    set_solution([=](const Point &x, const double t) {
      const double ahead =
          offset + normal[0] * x[0] + normal[1] * x[1] + normal[2] * x[2] - speed * t;
      return std::erfc(ahead / std::sqrt(4 * diffusivity * std::abs(t) + 1e-30)) / 2;
    });
  }

  /// u = level + sin(k·x − ωt), with the source that this takes in a curved, unsteady flow.
  void wave() {
    known.family = "wave";
    known.settings.tolerance =
        std::max(known.settings.tolerance, std::array{1e-5, 3e-4, 2e-2}[dimension - 1]);
    const double level = uniform(-1, 1);
    const double frequency = uniform(-6, 6);
    const double diffusivity = chance(0.25) ? 0 : decade(-6, 0);
    const double variation = chance(0.5) ? 0 : uniform(0, 0.8);
    const double reaction = chance(0.5) ? 0 : uniform(-1, 3);
    Point k = {};
    std::string phase = fmt::format("(-({})*T", frequency);
    std::string velocity;
    std::string along_path = fmt::format("(-({})", frequency);
    for (int d = 0; d < dimension; ++d) {
      k[d] = uniform(-4, 4);
      phase += fmt::format("+({})*{}", k[d], "XYZ"[d]);
      const double mean = uniform(-1, 1);
      const double eddy = uniform(0, 1);
      const std::string component =
          fmt::format("({}+{}*sin(2*{}+T))", mean, eddy, "XYZ"[(d + 1) % dimension]);
      velocity += fmt::format("{}{}*{}", d > 0 ? ";" : "", length / duration, component);
      along_path += fmt::format("+({})*{}", k[d], component);
    }
    phase += ")";
    along_path += ")";
    const std::string value = fmt::format("({}+sin{})", level, phase);
    const std::string epsilon = fmt::format("{}*(1+{}*sin(X))", diffusivity, variation);
    known.problem.velocity = formula(velocity);
    known.problem.diffusivity = formula(fmt::format("{}*{}", length * length / duration, epsilon));
    known.problem.reaction = reaction / duration;
    known.problem.source = formula(
        fmt::format("{}*(({}-({})*cos(X))*cos{}+{}*{}*sin{}+({})*{})", amplitude / duration,
                    along_path, diffusivity * variation * k[0], phase,
                    k[0] * k[0] + k[1] * k[1] + k[2] * k[2], epsilon, phase, reaction, value));
    known.problem.initial_value = known.problem.boundary_value =
        formula(fmt::format("{}*{}", amplitude, value));
    known.problem.value_boundaries = {"all"};
    set_solution([=](const Point &x, const double t) {
      return level + std::sin(k[0] * x[0] + k[1] * x[1] + k[2] * x[2] - frequency * t);
    });
  }

  KnownProblem known;

private:
  struct Flow {
    Matrix gradient = {};
    Point drift = {};
    double swing = 0;
    double frequency = 0;
    double diffusivity = 0;
  };
  /// The mean, the covariance, and the integral of the divergence.
  using Moments = std::array<double, 13>;
  static constexpr int n_records = 4000;

  /// One step of the classical Runge-Kutta method.
  static Moments advance(const Flow &flow, const int dimension, const Moments &first,
                         const double time, const double step) {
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

  /// The standard fixes the engine's numbers, but not those of its distributions.
  double uniform(const double least, const double most) {
    return std::lerp(least, most, std::ldexp(engine(), -32));
  }
  double decade(const double least, const double most) {
    return std::pow(10, uniform(least, most));
  }
  bool chance(const double probability) { return uniform(0, 1) < probability; }
  int integer(const int n) { return static_cast<int>(uniform(0, n)); }

  Expression formula(const std::string &in_unit_problem) const {
    std::string text;
    for (const char letter : in_unit_problem)
      if (letter == 'T')
        text += fmt::format("((t-({}))/{})", start, duration);
      else if (letter >= 'X' && letter <= 'Z')
        text += fmt::format("(({}-({}))/{})", "xyz"[letter - 'X'], origin[letter - 'X'], length);
      else
        text += letter;
    return {text};
  }

  void set_solution(const std::function<double(const Point &, double)> &of_unit_problem) {
    known.solution = [=, origin = origin, length = length, start = start, duration = duration,
                      amplitude = amplitude](Point x, const double t) {
      for (int d = 0; d < 3; ++d)
        x[d] = (x[d] - origin[d]) / length;
      return amplitude * of_unit_problem(x, (t - start) / duration);
    };
  }

  std::mt19937 engine;
  int dimension;
  double length;
  double duration;
  double amplitude;
  double start;
  Point origin = {};
};

} // namespace

KnownProblem random_problem(const unsigned seed) {
  // A front across a cube takes minutes.
  const bool is_front = seed % 5 == 3;
  Draw draw(seed, is_front ? 2 : 3);
  if (is_front)
    draw.front();
  else if (seed % 5 == 4)
    draw.wave();
  else
    draw.gaussian();
  return draw.known;
}

} // namespace adelm
