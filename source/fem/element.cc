#include <adelm/fem/element.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <mutex>
#include <numbers>

namespace adelm {

namespace {

double legendre_slope(const int n, const double x) {
  return n * (std::legendre(n - 1, x) - x * std::legendre(n, x)) / (1 - x * x);
}

/// Newton's method on [−1, 1]; `correction` is the function over its derivative.
template <typename Correction>
double root_near(double x, const Correction &correction) {
  for (int iteration = 0; iteration < 8; ++iteration)
    x -= correction(x);
  return x;
}

std::vector<double> gauss_points(const int n) {
  std::vector<double> points(n);
  for (int i = 0; i < n; ++i)
    points[i] =
        0.5 + 0.5 * root_near(-std::cos(std::numbers::pi * (i + 0.75) / (n + 0.5)),
                              [&](double x) { return std::legendre(n, x) / legendre_slope(n, x); });
  return points;
}

/// The ends, and the roots of (1 − x²)P′, whose derivative is −n(n + 1)P.
std::vector<double> lobatto_points(const int n) {
  std::vector<double> points(n + 1);
  for (int i = 1; i < n; ++i)
    points[i] =
        0.5 + 0.5 * root_near(-std::cos(std::numbers::pi * i / n), [&](double x) {
                return (x * x - 1) * legendre_slope(n, x) / (n * (n + 1) * std::legendre(n, x));
              });
  points[n] = 1;
  return points;
}

/// From values at the places to the slopes of their interpolant there.
Table differentiation(const std::span<const double> places) {
  const int n = static_cast<int>(places.size());
  std::vector<double> products(n, 1);
  for (int i = 0; i < n; ++i)
    for (int j = 0; j < n; ++j)
      products[i] *= i == j ? 1 : places[i] - places[j];
  Table table = {n, n};
  for (int at = 0; at < n; ++at)
    for (int i = 0; i < n; ++i)
      if (i != at) {
        table.entries[i][at] = products[at] / products[i] / (places[at] - places[i]);
        table.entries[at][at] -= table.entries[i][at];
      }
  return table;
}

/// Multiplies out the factors of each Lagrange polynomial, on [−1, 1].
Table monomial_coefficients(const std::span<const double> nodes) {
  const int n = static_cast<int>(nodes.size());
  Table table = {n, n};
  for (int i = 0; i < n; ++i) {
    auto &coefficients = table.entries[i];
    coefficients[0] = 1;
    for (int j = 0; j < n; ++j)
      for (int k = n - 1; j != i && k >= 0; --k)
        coefficients[k] =
            ((k > 0 ? coefficients[k - 1] : 0) - (2 * nodes[j] - 1) * coefficients[k]) /
            (2 * (nodes[i] - nodes[j]));
  }
  return table;
}

Table legendre_values(const int n_modes, const int degree, const std::span<const double> places) {
  Table table = {n_modes, static_cast<int>(places.size())};
  for (int mode = 0; mode <= degree; ++mode)
    for (int i = 0; i < table.n_out; ++i)
      table.entries[mode][i] = std::sqrt(2 * mode + 1) * std::legendre(mode, 2 * places[i] - 1);
  return table;
}

Table squared(Table table) {
  for (auto &column : table.entries)
    for (double &entry : column)
      entry *= entry;
  return table;
}

} // namespace

Table interpolation(const std::span<const double> from, const std::span<const double> to) {
  Table table = {static_cast<int>(from.size()), static_cast<int>(to.size())};
  std::array<double, most_points_per_line> places = {};
  std::ranges::copy(to, places.begin());
  for (int i = 0; i < table.n_in; ++i) {
    std::array<double, most_points_per_line> products = {1, 1, 1, 1, 1, 1, 1, 1};
    double denominator = 1;
    for (int j = 0; j < table.n_in; ++j)
      if (j != i) {
        denominator *= from[i] - from[j];
        for (int k = 0; k < most_points_per_line; ++k)
          products[k] *= places[k] - from[j];
      }
    for (int k = 0; k < table.n_out; ++k)
      table.entries[i][k] = products[k] / denominator;
  }
  return table;
}

const Element &Element::of(const int dimension, const int degree) {
  static std::mutex mutex;
  static std::map<std::pair<int, int>, Element> elements;
  const std::scoped_lock lock(mutex);
  if (!elements.contains({dimension, degree}))
    elements.emplace(std::pair(dimension, degree), Element(dimension, degree));
  return elements.at({dimension, degree});
}

Element::Element(const int dimension, const int degree)
    : dimension(dimension), degree(degree), n_nodes(power(degree + 1, dimension)),
      n_points(power(degree + 2, dimension)), n_corners(power(2, dimension)),
      nodes(lobatto_points(degree)), points(gauss_points(degree + 2)), corners({1e-4, 1 - 1e-4}),
      weights(n_points, 1), shells(n_points) {
  const int n = degree + 2;
  Table weighting = {n, n};
  for (int i = 0; i < n; ++i) {
    const double x = 2 * points[i] - 1;
    line_weights.push_back(1 / ((1 - x * x) * std::pow(legendre_slope(n, x), 2)));
    weighting.entries[i][i] = line_weights[i];
  }
  for (int i = 0; i < n_points; ++i)
    for (int d = 0, digits = i; d < dimension; ++d, digits /= n) {
      weights[i] *= line_weights[digits % n];
      shells[i] = std::max(shells[i], digits % n);
    }

  same_points = interpolation(points, points);
  point_slopes = differentiation(points);
  to_corners = interpolation(points, corners);
  to_modes = weighting.then(legendre_values(n, n - 1, points).transposed());
  projection = to_modes.then(legendre_values(n, degree, nodes));

  values = interpolation(nodes, points);
  slopes = values.then(point_slopes);
  curvatures = slopes.then(point_slopes);
  test_values = values.transposed();
  test_slopes = slopes.transposed();
  squared_values = squared(test_values);
  squared_slopes = squared(test_slopes);
  mass = values.then(weighting).then(test_values);
  stiffness = slopes.then(weighting).then(test_slopes);
  node_slopes = differentiation(nodes);
  for (const double x : nodes)
    node_weights.push_back(1 /
                           (degree * (degree + 1) * std::pow(std::legendre(degree, 2 * x - 1), 2)));
  nodes_to_modes =
      values.then(weighting).then(legendre_values(degree + 1, degree, points).transposed());
  modes_to_nodes = legendre_values(degree + 1, degree, nodes);
  to_monomials = monomial_coefficients(nodes);
  for (const int side : {0, 1}) {
    std::vector<double> half = nodes;
    for (double &x : half)
      x = (x + side) / 2;
    to_half[side] = interpolation(nodes, half);
    to_end[side] = interpolation(nodes, std::array{static_cast<double>(side)});
    test_end[side] = to_end[side].transposed();
  }
}

Table Element::monomials_at(const std::span<const double> places) const {
  Table table = {degree + 1, static_cast<int>(places.size())};
  for (int k = 0; k <= degree; ++k)
    for (int i = 0; i < table.n_out; ++i)
      table.entries[k][i] = std::pow(2 * places[i] - 1, k);
  return table;
}

} // namespace adelm
