#include <adelm/errors.h>
#include <adelm/mesh/box.h>
#include <adelm/mesh/lattice.h>
#include <adelm/mesh/shapes.h>
#include <adelm/parallel/simd.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace adelm {
namespace {

/// One direction of a box.
struct Axis {
  std::span<const double> planes;
  bool periodic = false;
  double lower = planes.empty() ? 0 : planes.front();
  double upper = planes.empty() ? 0 : planes.back();
  int n_cells = static_cast<int>(planes.size()) - 1;
  bool is_even = n_cells > 0 && std::ranges::equal(planes, even_cuts(lower, upper, n_cells));
  double rounding = rounding_distance(lower, upper);

  double width() const { return upper - lower; }
};

ADELM_VECTORIZED void interpolate(const double lower, const double upper, const std::size_t n,
                                  const double *xi, double *x) {
#pragma omp simd
  for (std::size_t i = 0; i < n; ++i)
    x[i] = (1 - xi[i]) * lower + xi[i] * upper;
}

/// Adds stride times the number of each point's cell to `index`, or makes it negative for good.
template <bool periodic>
ADELM_VECTORIZED void locate_along(const Axis &axis, const double stride, const std::size_t n,
                                   const double *x, int *index, double *xi) {
  const double lower = axis.lower;
  const double n_cells = axis.n_cells;
  const double per_length = n_cells / axis.width();
  const double per_cell = 1 / n_cells;
  const double slack = axis.rounding * per_length;
  const double limit = periodic ? n_cells : slack;
#pragma omp simd
  for (std::size_t i = 0; i < n; ++i) {
    double s = (x[i] - lower) * per_length;
    if constexpr (periodic)
      s -= n_cells * std::floor(s * per_cell);
    double inside = s > 0 ? s : 0;
    inside = inside < n_cells ? inside : n_cells;
    const double cell = std::floor(inside < n_cells - 1 ? inside : n_cells - 1);
    xi[i] = inside - cell;
    index[i] += static_cast<int>(std::abs(s - inside) <= limit ? cell * stride : -max_trees);
  }
}

/// The same by bisection.
void locate_unevenly(const Axis &axis, const int stride, const std::size_t n, const double *x,
                     int *index, double *xi) {
  const double per_length = 1 / axis.width();
  for (std::size_t i = 0; i < n; ++i) {
    const double s =
        axis.periodic ? x[i] - axis.width() * std::floor((x[i] - axis.lower) * per_length) : x[i];
    const double inside = s > axis.lower ? std::min(s, axis.upper) : axis.lower;
    int cell = 0;
    for (int count = axis.n_cells; count > 1; count -= count / 2)
      cell += axis.planes[cell + count / 2] <= inside ? count / 2 : 0;
    xi[i] = (inside - axis.planes[cell]) / (axis.planes[cell + 1] - axis.planes[cell]);
    const double limit = axis.periodic ? axis.width() : axis.rounding;
    index[i] += std::abs(s - inside) <= limit ? cell * stride : -max_trees;
  }
}

ADELM_VECTORIZED void wrap_along(const Axis &axis, const std::size_t n, double *x) {
  const double lower = axis.lower;
  const double upper = axis.upper;
  const double width = axis.width();
  const double per_length = 1 / width;
#pragma omp simd
  for (std::size_t i = 0; i < n; ++i) {
    double wrapped = x[i] - width * std::floor((x[i] - lower) * per_length);
    wrapped = wrapped < lower ? lower : wrapped;
    x[i] = wrapped > upper ? upper : wrapped;
  }
}

std::array<int, 3> counts_of(const Cuts &cuts) {
  std::array<int, 3> counts = {};
  for (int d = 0; d < 3; ++d)
    counts[d] = std::max(static_cast<int>(cuts[d].size()) - 1, 1);
  return counts;
}

Region region_of(const Cuts &cuts, const int dimension) {
  Region region;
  for (int d = 0; d < dimension; ++d) {
    region.lower[d] = cuts[d].front();
    region.upper[d] = cuts[d].back();
  }
  return region;
}

class Box final : public Geometry {
public:
  Box(const Cuts &cuts, const int dimension, const std::array<bool, 3> &periodic,
      const std::array<int, 3> &given = {})
      : Geometry(make_lattice(dimension, counts_of(cuts), periodic), region_of(cuts, dimension)),
        planes(cuts), given(given) {
    for (int d = 0; d < dimension; ++d) {
      axes[d] = {planes[d], periodic[d]};
      if (!periodic[d])
        walled.push_back(d);
    }
  }

  const Cuts *cuts() const override { return &planes; }
  bool has_given_cuts(const int direction) const override { return given[direction] > 0; }
  bool is_cartesian() const override { return true; }
  double facet_slack(int /*tree*/, int /*face*/) const override { return 0; }
  bool is_periodic() const override { return std::ssize(walled) < dimension(); }

  void map(const int tree, const std::size_t n, const ConstCoordinates xi,
           const Coordinates x) const override {
    for (int d = 0; d < dimension(); ++d)
      interpolate(plane(tree, d, 0), plane(tree, d, 1), n, xi[d], x[d]);
  }

  void jacobians(const int tree, const std::size_t n, ConstCoordinates /*xi*/,
                 const std::array<double *, 9> &jacobian) const override {
    for (int i = 0; i < dimension(); ++i)
      for (int j = 0; j < dimension(); ++j)
        std::fill_n(jacobian[3 * i + j], n, i == j ? plane(tree, i, 1) - plane(tree, i, 0) : 0);
  }

  void locate(const std::size_t n, const ConstCoordinates x, int *tree,
              const Coordinates xi) const override {
    std::fill_n(tree, n, 0);
    double stride = 1;
    for (int d = 0; d < dimension(); ++d) {
      if (!axes[d].is_even)
        locate_unevenly(axes[d], static_cast<int>(stride), n, x[d], tree, xi[d]);
      else if (axes[d].periodic)
        locate_along<true>(axes[d], stride, n, x[d], tree, xi[d]);
      else
        locate_along<false>(axes[d], stride, n, x[d], tree, xi[d]);
      stride *= axes[d].n_cells;
    }
    for (std::size_t i = 0; i < n; ++i)
      tree[i] = std::max(tree[i], -1);
  }

  void wrap(const std::size_t n, const Coordinates x) const override {
    for (int d = 0; d < dimension(); ++d)
      if (axes[d].periodic)
        wrap_along(axes[d], n, x[d]);
  }

  Point nearest_inside(const Point &x) const override {
    Point nearest = x;
    for (const int d : walled)
      nearest[d] = std::clamp(x[d], axes[d].lower, axes[d].upper);
    return nearest;
  }

  bool may_meet_boundary(const Point &lower, const Point &upper) const override {
    return std::ranges::any_of(walled, [&](const int d) {
      return !(lower[d] > axes[d].lower && upper[d] < axes[d].upper);
    });
  }

  bool may_meet_boundary(const Point &from, const Point &to, const double radius) const override {
    return std::ranges::any_of(walled, [&](const int d) {
      const double lower = axes[d].lower + axes[d].rounding + radius;
      const double upper = axes[d].upper - axes[d].rounding - radius;
      return !(from[d] > lower && to[d] > lower && from[d] < upper && to[d] < upper);
    });
  }

  std::optional<Exit> first_exit(const Point &from, const Point &to,
                                 const std::function<bool(const Exit &)> &counts) const override {
    std::optional<Exit> first;
    for (const int d : walled) {
      const bool upwards = to[d] > from[d];
      const double wall = upwards ? axes[d].upper : axes[d].lower;
      if (upwards ? to[d] <= wall : !(to[d] < wall && to[d] < from[d]))
        continue;
      Exit exit;
      exit.fraction = std::clamp((wall - from[d]) / (to[d] - from[d]), 0., 1.);
      exit.boundary_id = 2 * d + (upwards ? 1 : 0);
      exit.normal[d] = upwards ? 1 : -1;
      if ((!first || exit.fraction < first->fraction) && counts(exit))
        first = exit;
    }
    return first;
  }

private:
  double plane(const int tree, const int d, const int side) const {
    return planes[d][static_cast<int>(trees().vertex(tree, 0)[d]) + side];
  }

  const Cuts planes;
  /// The user's repetitions.
  const std::array<int, 3> given;
  std::array<Axis, 3> axes;
  /// The directions that are not periodic.
  std::vector<int> walled;
};

} // namespace

std::shared_ptr<const Geometry> make_box(const Domain &domain, const int dimension) {
  for (int d = 0; d < dimension; ++d) {
    const double lower = domain.lower_corner[d];
    const double upper = domain.upper_corner[d];
    if (!std::isfinite(lower) || !std::isfinite(upper) || lower >= upper)
      throw InputError(fmt::format("Domain/Lower corner must be below Domain/Upper corner, and "
                                   "both finite, but in {} they are {} and {}.",
                                   "xyz"[d], lower, upper));
    check_extent(upper - lower, std::max(-lower, upper),
                 fmt::format("Domain/Upper corner less Domain/Lower corner in {}", "xyz"[d]));
  }
  const std::array<int, 3> repetitions = choose_repetitions(domain, dimension);
  Cuts cuts;
  for (int d = 0; d < dimension; ++d)
    cuts[d] = even_cuts(domain.lower_corner[d], domain.upper_corner[d], repetitions[d]);
  return std::make_shared<Box>(cuts, dimension, domain.periodic, domain.repetitions);
}

std::shared_ptr<const Geometry> make_box(const Cuts &cuts, const int dimension,
                                         const std::array<bool, 3> &periodic) {
  return std::make_shared<Box>(cuts, dimension, periodic);
}

std::vector<double> even_cuts(const double lower, const double upper, const int n) {
  std::vector<double> cuts(n + 1, upper);
  for (int i = 0; i < n; ++i)
    cuts[i] = lower + i * (upper - lower) / n;
  return cuts;
}

} // namespace adelm
