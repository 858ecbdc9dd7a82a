#include <adelm/errors.h>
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
  double lower = 0;
  double upper = 0;
  int n_cells = 1;
  bool periodic = false;
  double rounding = rounding_distance(lower, upper);

  double width() const { return upper - lower; }
  double plane(const double i) const {
    return i == n_cells ? upper : lower + i * width() / n_cells;
  }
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

class Box final : public Geometry {
public:
  Box(const Domain &domain, const int dimension, const std::array<int, 3> &repetitions,
      const Region &region)
      : Geometry(make_lattice(dimension, repetitions, domain.periodic), region),
        tree_at(n_trees()) {
    for (int d = 0; d < dimension; ++d) {
      axes[d] = {region.lower[d], region.upper[d], repetitions[d], domain.periodic[d]};
      if (!axes[d].periodic)
        walled.push_back(d);
    }
    for (int tree = 0; tree < n_trees(); ++tree) {
      const Point &at = trees().vertex(tree, 0);
      tree_at[static_cast<int>(at[0] + repetitions[0] * (at[1] + repetitions[1] * at[2]))] = tree;
    }
  }

  bool is_cartesian() const override { return true; }
  double facet_slack(int /*tree*/, int /*face*/) const override { return 0; }
  bool is_periodic() const override { return std::ssize(walled) < dimension(); }

  void map(const int tree, const std::size_t n, const ConstCoordinates xi,
           const Coordinates x) const override {
    const Point &at = trees().vertex(tree, 0);
    for (int d = 0; d < dimension(); ++d)
      interpolate(axes[d].plane(at[d]), axes[d].plane(at[d] + 1), n, xi[d], x[d]);
  }

  void jacobians(int /*tree*/, const std::size_t n, ConstCoordinates /*xi*/,
                 const std::array<double *, 9> &jacobian) const override {
    for (int i = 0; i < dimension(); ++i)
      for (int j = 0; j < dimension(); ++j)
        std::fill_n(jacobian[3 * i + j], n, i == j ? axes[i].width() / axes[i].n_cells : 0);
  }

  void locate(const std::size_t n, const ConstCoordinates x, int *tree,
              const Coordinates xi) const override {
    std::fill_n(tree, n, 0);
    double stride = 1;
    for (int d = 0; d < dimension(); ++d) {
      if (axes[d].periodic)
        locate_along<true>(axes[d], stride, n, x[d], tree, xi[d]);
      else
        locate_along<false>(axes[d], stride, n, x[d], tree, xi[d]);
      stride *= axes[d].n_cells;
    }
    for (std::size_t i = 0; i < n; ++i)
      tree[i] = tree[i] < 0 ? -1 : tree_at[tree[i]];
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
  std::array<Axis, 3> axes;
  /// The directions that are not periodic.
  std::vector<int> walled;
  /// By position in the lattice, x fastest.
  std::vector<int> tree_at;
};

} // namespace

std::shared_ptr<const Geometry> make_box(const Domain &domain, const int dimension) {
  Region region;
  for (int d = 0; d < dimension; ++d) {
    const double lower = region.lower[d] = domain.lower_corner[d];
    const double upper = region.upper[d] = domain.upper_corner[d];
    if (!std::isfinite(lower) || !std::isfinite(upper) || lower >= upper)
      throw InputError(fmt::format("Domain/Lower corner must be below Domain/Upper corner, and "
                                   "both finite, but in {} they are {} and {}.",
                                   "xyz"[d], lower, upper));
    check_extent(upper - lower, std::max(-lower, upper),
                 fmt::format("Domain/Upper corner less Domain/Lower corner in {}", "xyz"[d]));
  }
  return std::make_shared<Box>(domain, dimension, choose_repetitions(domain, dimension), region);
}

} // namespace adelm
