#include "line_problem.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace adelm {

namespace {

using Vector = std::vector<double>;

/// n intervals that shrink towards both ends, or towards the first.
void append_graded(const double from, const double to, const int n, const bool at_both,
                   Vector &list) {
  for (int i = 1; i < n; ++i) {
    const double s = static_cast<double>(i) / n;
    list.push_back(std::lerp(from, to,
                             at_both ? s * s * s * (10 - 15 * s + 6 * s * s) * 0.999 + 0.001 * s
                                     : s * s * (2 - s)));
  }
  list.push_back(to);
}

double bernoulli(const double z) {
  return std::abs(z) < 1e-8 ? 1 - z / 2 : z / std::expm1(z);
}

/// volumes·u′ = load − A u, with a tridiagonal A.
struct Balance {
  Balance(const LineProblem &problem, const Vector &x, const double t)
      : volumes(x.size()), lower(x.size()), row_sums(x.size()), upper(x.size()), load(x.size()) {
    for (std::size_t i = 0; i + 1 < x.size(); ++i) {
      const double h = x[i + 1] - x[i];
      const double middle = x[i] + h / 2;
      const double weight = problem.weight(middle, t);
      const double b = problem.velocity(middle, t);
      const double conductance = problem.diffusivity(middle, t) / h;
      const double back = weight * conductance * bernoulli(b / conductance);
      const double forth = weight * conductance * bernoulli(-b / conductance);
      row_sums[i] += problem.is_conservative ? weight * b : 0;
      upper[i] -= back;
      row_sums[i + 1] -= problem.is_conservative ? weight * b : 0;
      lower[i + 1] -= forth;
      const double reaction = problem.reaction(middle, t);
      const double source = problem.source(middle, t);
      for (const std::size_t node : {i, i + 1}) {
        volumes[node] += weight * h / 2;
        row_sums[node] += weight * h / 2 * reaction;
        load[node] += weight * h / 2 * source;
      }
    }
    for (const int side : {0, 1}) {
      const LineProblem::End &end = problem.ends[side];
      const std::size_t node = side * (x.size() - 1);
      const double weight = problem.weight(side, t);
      const double outward = (2 * side - 1) * problem.velocity(side, t);
      if (end.kind == LineProblem::End::Kind::value) {
        volumes[node] = lower[node] = upper[node] = 0;
        row_sums[node] = 1;
        load[node] = end.given(side, t);
      } else {
        const int n_outflows = (problem.is_conservative ? 1 : 0) - (problem.has_total_flux ? 1 : 0);
        row_sums[node] += weight * (end.transfer(side, t) + n_outflows * outward);
        load[node] += weight * end.given(side, t);
      }
    }
  }

  /// One step of the implicit Euler method, by Thomas's algorithm. Pivots that come from the row
  /// sums keep the little that diffuses against a strong flow.
  Vector step(Vector u, const double length) const {
    Vector pivots(u.size());
    double row_sum = 0;
    for (std::size_t i = 0; i < u.size(); ++i) {
      const double factor = i > 0 ? lower[i] / pivots[i - 1] : 0;
      row_sum = row_sums[i] + volumes[i] / length - factor * row_sum;
      pivots[i] = row_sum - upper[i];
      u[i] = load[i] + volumes[i] / length * u[i] - (i > 0 ? factor * u[i - 1] : 0);
    }
    for (std::size_t i = u.size(); i-- > 0;)
      u[i] = (u[i] - (i + 1 < u.size() ? upper[i] * u[i + 1] : 0)) / pivots[i];
    return u;
  }

  Vector volumes;
  Vector lower;
  Vector row_sums;
  Vector upper;
  Vector load;
};

/// Alexander's two stages. The second is taken just before the end, at which data may switch.
void advance(const LineProblem &problem, const Vector &x, const double from, const double to,
             Vector &u) {
  const double gamma = 1 - std::numbers::sqrt2 / 2;
  const double length = gamma * (to - from);
  const Vector stage = Balance(problem, x, from + length).step(u, length);
  for (std::size_t i = 0; i < u.size(); ++i)
    u[i] += (1 - gamma) / gamma * (stage[i] - u[i]);
  u = Balance(problem, x, std::nextafter(to, from)).step(u, length);
}

} // namespace

LineSolution::LineSolution(const LineProblem &problem, const int resolution) : times{0}, nodes{0} {
  const auto count = [&](const Vector &ends, const std::size_t i, const double share) {
    return resolution * static_cast<int>(std::ceil(share * (0.15 + ends[i + 1] - ends[i])));
  };
  for (std::size_t i = 0; i + 1 < problem.places.size(); ++i)
    append_graded(problem.places[i], problem.places[i + 1], count(problem.places, i, 400), true,
                  nodes);
  Vector u(nodes.size());
  for (std::size_t i = 0; i < u.size(); ++i) {
    const double left = nodes[i > 0 ? i - 1 : i];
    const double right = nodes[i + 1 < u.size() ? i + 1 : i];
    u[i] = (problem.initial_value(std::lerp(nodes[i], left, 1e-3), 0) +
            problem.initial_value(std::lerp(nodes[i], right, 1e-3), 0)) /
           2;
  }
  if (problem.is_steady) {
    records = {Vector(u.size()), Balance(problem, nodes, 1).step(u, HUGE_VAL)};
    times.push_back(1);
    return;
  }
  records.push_back(u);
  for (std::size_t i = 0; i + 1 < problem.times.size(); ++i) {
    Vector steps = {problem.times[i]};
    append_graded(problem.times[i], problem.times[i + 1], count(problem.times, i, 150), false,
                  steps);
    for (std::size_t n = 1; n < steps.size(); ++n) {
      advance(problem, nodes, steps[n - 1], steps[n], u);
      if (n % (4 * resolution) == 0 || n + 1 == steps.size()) {
        times.push_back(steps[n]);
        records.push_back(u);
      }
    }
  }
}

double LineSolution::at(const double x, const double t) const {
  const Vector &u = records[std::ranges::lower_bound(times, t - 1e-9) - times.begin()];
  const auto i = std::upper_bound(nodes.begin() + 1, nodes.end() - 1, x) - nodes.begin();
  return std::lerp(u[i - 1], u[i], (x - nodes[i - 1]) / (nodes[i] - nodes[i - 1]));
}

std::array<double, 2> LineSolution::place_and_weight(const double xi) const {
  const auto n = static_cast<double>(nodes.size() - 1);
  const auto i = static_cast<std::size_t>(xi * n);
  return {std::lerp(nodes[i], nodes[i + 1], xi * n - static_cast<double>(i)),
          n * (nodes[i + 1] - nodes[i])};
}

double LineSolution::distance_from(const LineSolution &other, const Vector &checked) const {
  double norm = 1e-300;
  double worst = 0;
  for (std::size_t n = 0; n < times.size(); ++n) {
    const bool is_checked = std::ranges::binary_search(checked, times[n]);
    std::array<double, 2> squares = {};
    for (std::size_t i = 0; i + 1 < nodes.size(); ++i) {
      const double x = (nodes[i] + nodes[i + 1]) / 2;
      const double u = (records[n][i] + records[n][i + 1]) / 2;
      squares[0] += (nodes[i + 1] - nodes[i]) * u * u;
      squares[1] +=
          is_checked ? (nodes[i + 1] - nodes[i]) * std::pow(u - other.at(x, times[n]), 2) : 0;
    }
    norm = std::max(norm, std::sqrt(squares[0]));
    worst = std::max(worst, std::sqrt(squares[1]) / norm);
  }
  return worst;
}

} // namespace adelm
