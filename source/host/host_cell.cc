#include <adelm/host/host_cell.h>

#include <adelm/mesh/vectors.h>

namespace adelm {

using namespace vectors;

namespace {

/// In η: what is nearer to a face than this lies on it.
constexpr double face_width = 1e-7;

struct Tangent {
  /// From the centre of the cell, which spares digits far from the origin.
  Point offset = {};
  /// ∂x/∂η_d.
  std::array<Point, 3> along = {};
};

/// Horner's rule for a polynomial and its gradient, in the directions up to `direction`.
template <int direction>
std::array<double, 4> horner(const double *coefficients, const int n, const Point &eta) {
  if constexpr (direction < 0) {
    return {*coefficients, 0, 0, 0};
  } else {
    std::array<double, 4> sum = {};
    for (int i = n - 1; i >= 0; --i) {
      const auto term = horner<direction - 1>(coefficients + i * power(n, direction), n, eta);
      sum[direction + 1] = sum[direction + 1] * eta[direction] + sum[0];
      for (int k = 0; k <= direction; ++k)
        sum[k] = sum[k] * eta[direction] + term[k];
    }
    return sum;
  }
}

template <int dim>
Tangent map(const HostLayout &layout, const double *row, const Point &eta) {
  const int n = layout.map_degree + 1;
  Tangent tangent;
  tangent.along[2][2] = 1;
  for (int c = 0; c < dim; ++c, row += power(n, dim)) {
    const auto sums = n == 2 ? horner<dim - 1>(row, 2, eta) : horner<dim - 1>(row, n, eta);
    tangent.offset[c] = sums[0] - row[0];
    for (int d = 0; d < dim; ++d)
      tangent.along[d][c] = sums[d + 1];
  }
  return tangent;
}

Tangent map(const HostLayout &layout, const double *row, const Point &eta) {
  return layout.dimension == 2 ? map<2>(layout, row, eta) : map<3>(layout, row, eta);
}

/// By rows, from columns.
std::array<Point, 3> inverted(const std::array<Point, 3> &columns) {
  const auto &[a, b, c] = columns;
  const double factor = 1 / inner(a, cross(b, c));
  return {factor * cross(b, c), factor * cross(c, a), factor * cross(a, b)};
}

Point times(const std::array<Point, 3> &rows, const Point &x) {
  return {inner(rows[0], x), inner(rows[1], x), inner(rows[2], x)};
}

/// Negative inside the cell.
double excess(const HostLayout &layout, const Point &eta) {
  const double of_cube = std::max({std::abs(eta[0]), std::abs(eta[1]), std::abs(eta[2])}) - 1;
  return layout.has_simplices ? std::max(of_cube, eta[0] + eta[1] + eta[2] + layout.dimension - 2)
                              : of_cube;
}

/// A point of the cell near η.
Point confined(const HostLayout &layout, Point eta) {
  double sum = 0;
  for (int d = 0; d < layout.dimension; ++d) {
    eta[d] = std::clamp(eta[d], -1.0, 1.0);
    sum += (eta[d] + 1) / 2;
  }
  for (int d = 0; layout.has_simplices && sum > 1 && d < layout.dimension; ++d)
    eta[d] = (eta[d] + 1) / sum - 1;
  return eta;
}

} // namespace

HostCell::HostCell(const HostLayout &layout, const double *row)
    : inverse(inverted(map(layout, row, {}).along)) {
  const int n = layout.map_degree + 1;
  const int n_terms = power(n, layout.dimension);
  for (int c = 0; c < layout.dimension; ++c)
    centre[c] = row[c * n_terms];
  for (int term = 2; term < n_terms; ++term) {
    Point coefficient = {};
    for (int c = 0; c < layout.dimension; ++c)
      coefficient[c] = row[c * n_terms + term];
    if (term != n && term != n * n && norm(times(inverse, coefficient)) > 1e-12)
      is_affine = false;
  }
  const int n_samples = n == 2 ? 2 : 3;
  for (int i = 0; i < power(n_samples, layout.dimension); ++i) {
    Point eta = {};
    for (int d = 0, digits = i; d < layout.dimension; ++d, digits /= n_samples)
      eta[d] = 2.0 * (digits % n_samples) / (n_samples - 1) - 1;
    bounds.include(centre + map(layout, row, confined(layout, eta)).offset);
  }
}

double HostCell::reach() const {
  return norm(bounds.upper - bounds.lower) / 4;
}

template <int dim>
bool HostCell::invert(const HostLayout &layout, const double *row, const Point &x,
                      Point &eta) const {
  const Point offset = x - centre;
  eta = times(inverse, offset);
  for (int iteration = 0; !is_affine; ++iteration) {
    if (iteration == 12)
      return false;
    // Far outside the cell the map may fold.
    for (double &coordinate : eta)
      coordinate = std::clamp(coordinate, -1.5, 1.5);
    const Tangent tangent = map<dim>(layout, row, eta);
    const Point step = times(inverted(tangent.along), offset - tangent.offset);
    eta = eta + step;
    if (inner(step, step) < 1e-14)
      break;
    if (iteration > 1 && !(excess(layout, eta) < 1))
      return false;
  }
  return true;
}

bool HostCell::holds(const HostLayout &layout, const double *row, const Point &x,
                     Point &eta) const {
  return (layout.dimension == 2 ? invert<2>(layout, row, x, eta)
                                : invert<3>(layout, row, x, eta)) &&
         excess(layout, eta) < -face_width;
}

double HostCell::distance(const HostLayout &layout, const double *row, const Point &x,
                          Point &eta) const {
  const bool is_found =
      layout.dimension == 2 ? invert<2>(layout, row, x, eta) : invert<3>(layout, row, x, eta);
  if (is_found && excess(layout, eta) <= face_width)
    return 0;
  if (!std::isfinite(inner(eta, eta)))
    return HUGE_VAL;
  const Point inside = confined(layout, eta);
  const Point beyond = eta - inside;
  eta = inside + std::min(1.0, 0.5 / norm(beyond)) * beyond;
  return norm(x - centre - map(layout, row, inside).offset);
}

} // namespace adelm
