#include <adelm/errors.h>
#include <adelm/mesh/box_tree.h>
#include <adelm/mesh/cubed_sphere.h>
#include <adelm/mesh/shapes.h>
#include <adelm/mesh/vectors.h>

#include <fmt/format.h>

#include <numbers>

namespace adelm {

using namespace vectors;

namespace {

constexpr double quarter_pi = std::numbers::pi / 4;

/// The cells across a block of the cubed sphere, and the layers, that make cells near cubes.
struct Layout {
  Layout(const int dimension, const double inner_radius, const double radius) {
    if (inner_radius == 0)
      return;
    const double thickness = std::log(radius / inner_radius);
    const double most = dimension == 2 ? 64 : 6;
    n = static_cast<int>(std::clamp(std::round(2 * quarter_pi / thickness), 2., most));
    n_layers = static_cast<int>(std::max(1., std::round(thickness * n / (2 * quarter_pi))));
  }

  int n = 2;
  int n_layers = 1;
};

/// A ball or a shell. Outside the core of a ball, a point is ρ·q from the centre, with q on the
/// surface of the cube [−1, 1]^d. Across a layer ρ is linear, from one sphere, or the core's
/// surface, to the next. Block coordinates p count layers along the block's axis, and cells across.
class Sphere final : public Geometry {
public:
  Sphere(const int dimension, const Point &centre, const double inner_radius, const double radius,
         const Layout &layout, const Region &region)
      : Geometry(make_cubed_sphere(dimension, layout.n, layout.n_layers, inner_radius == 0),
                 region),
        centre(centre), inner_radius(inner_radius), radius(radius),
        core(inner_radius == 0 ? 0.6 * radius / std::sqrt(dimension) : 0), n_across(layout.n),
        n_layers(layout.n_layers), side(std::max(n_across, n_layers)),
        tree_at(7 * side * side * (dimension == 3 ? side : 1)) {
    radii.push_back(inner_radius);
    for (int k = 1; k < n_layers; ++k)
      radii.push_back(inner_radius * std::pow(radius / inner_radius, 1. * k / n_layers));
    radii.push_back(radius);
    for (int d = 0; d < dimension; ++d)
      rounding = std::max(rounding, rounding_distance(region.lower[d], region.upper[d]));
    for (int tree = 0; tree < n_trees(); ++tree) {
      charts.push_back(chart_of(tree));
      tree_at[slot(charts.back().block, charts.back().cell)] = tree;
    }
  }

  bool is_cartesian() const override { return false; }
  double facet_slack(int /*tree*/, int /*face*/) const override { return 0; }
  bool is_periodic() const override { return false; }
  void wrap(std::size_t /*n*/, Coordinates /*x*/) const override {}

  void map(const int tree, const std::size_t n, const ConstCoordinates xi,
           const Coordinates x) const override {
    for (std::size_t i = 0; i < n; ++i) {
      const Ray ray = ray_to(charts[tree], xi, i);
      for (int d = 0; d < dimension(); ++d)
        x[d][i] = centre[d] + ray.rho * ray.q[d];
    }
  }

  void jacobians(const int tree, const std::size_t n, const ConstCoordinates xi,
                 const std::array<double *, 9> &jacobian) const override {
    const Chart &chart = charts[tree];
    for (std::size_t i = 0; i < n; ++i) {
      const Ray ray = ray_to(chart, xi, i);
      for (int d = 0; d < dimension(); ++d) {
        Point column = ray.rho_by_layer * ray.q;
        if (d != chart.block / 2) {
          column = ray.rho_by_q * ray.q[d] * ray.q;
          column[d] += ray.rho;
          column = (core > 0 ? 1 : quarter_pi * (1 + ray.q[d] * ray.q[d])) * 2 / n_across * column;
        }
        for (int row = 0; row < dimension(); ++row)
          jacobian[3 * row + chart.direction[d]][i] =
              chart.reversed[d] ? -column[row] : column[row];
      }
    }
  }

  void locate(const std::size_t n, const ConstCoordinates x, int *tree,
              const Coordinates xi) const override {
    for (std::size_t i = 0; i < n; ++i) {
      Point y = {};
      for (int d = 0; d < dimension(); ++d) {
        y[d] = x[d][i] - centre[d];
        xi[d][i] = 0;
      }
      const double r = norm(y);
      tree[i] = -1;
      if (!(r <= radius + rounding && r >= inner_radius - rounding))
        continue;
      auto [block, p] = block_coordinates(y, r);
      std::array<int, 3> cell = {};
      for (int d = 0; d < dimension(); ++d) {
        const int count = d == block / 2 ? n_layers : n_across;
        p[d] = std::clamp<double>(p[d], 0, count);
        cell[d] = std::min(static_cast<int>(p[d]), count - 1);
      }
      tree[i] = tree_at[slot(block, cell)];
      const Chart &chart = charts[tree[i]];
      for (int d = 0; d < dimension(); ++d)
        xi[chart.direction[d]][i] = chart.reversed[d] ? cell[d] + 1 - p[d] : p[d] - cell[d];
    }
  }

  Point nearest_inside(const Point &x) const override {
    const double r = norm(x - centre);
    if (r >= inner_radius && r <= radius)
      return x;
    return centre + std::clamp(r, inner_radius, radius) * unit(x - centre);
  }

  bool may_meet_boundary(const Point &lower, const Point &upper) const override {
    Point farthest = {};
    for (int d = 0; d < dimension(); ++d)
      farthest[d] = std::max(centre[d] - lower[d], upper[d] - centre[d]);
    return !(norm(farthest) < radius - rounding) ||
           (core == 0 &&
            std::sqrt(Bounds{lower, upper}.squared_distance(centre)) <= inner_radius + rounding);
  }

  bool may_meet_boundary(const Point &from, const Point &to, const double reach) const override {
    const Point start = from - centre;
    const Point step = to - from;
    const double margin = reach + rounding;
    return !(norm(start) < radius - margin && norm(to - centre) < radius - margin) ||
           (core == 0 &&
            norm(start + nearest_fraction(start, step) * step) <= inner_radius + margin);
  }

  std::optional<Exit> first_exit(const Point &from, const Point &to,
                                 const std::function<bool(const Exit &)> &counts) const override {
    const Point start = from - centre;
    const Point step = to - from;
    const double length = norm(step);
    if (!(length > 0))
      return std::nullopt;
    const double closest = -inner(start, step) / (length * length);
    const double miss = norm(start + closest * step);
    const auto half_chord = [&](const double r) {
      return std::sqrt(std::max((r - miss) * (r + miss), 0.)) / length;
    };
    const auto exit_at = [&](const double fraction, const int id, const double sign) {
      const double clamped = std::clamp(fraction, 0., 1.);
      return Exit{clamped, id, sign * unit(start + clamped * step)};
    };
    if (miss < inner_radius && closest > 0 && closest - half_chord(inner_radius) < 1)
      if (const Exit exit = exit_at(closest - half_chord(inner_radius), 0, -1); counts(exit))
        return exit;
    if (closest < 1 && norm(to - centre) > radius)
      if (const Exit exit = exit_at(closest + half_chord(radius), boundary_ids().back(), 1);
          counts(exit))
        return exit;
    return std::nullopt;
  }

private:
  /// The other blocks have the numbers of the cube's faces.
  static constexpr int core_block = 6;

  /// Where a tree lies in its block: p_d = cell[d] + ξ_direction[d], or + (1 − ξ) if reversed.
  struct Chart {
    int block = 0;
    std::array<int, 3> cell = {};
    std::array<int, 3> direction = {};
    std::array<bool, 3> reversed = {};
  };

  struct Ray {
    Point q;
    double rho;
    double rho_by_layer = 0;
    /// ∂ρ/∂q_d = rho_by_q·q_d.
    double rho_by_q = 0;
  };

  int slot(const int block, const std::array<int, 3> &cell) const {
    return block + 7 * (cell[0] + side * (cell[1] + side * cell[2]));
  }

  Chart chart_of(const int tree) const {
    const Point middle =
        0.5 * (trees().vertex(tree, 0) + trees().vertex(tree, (1 << dimension()) - 1));
    const int axis = longest_axis(middle);
    Chart chart;
    chart.block =
        std::abs(middle[axis]) < n_across ? core_block : 2 * axis + (middle[axis] > 0 ? 1 : 0);
    const auto p_at = [&](const int corner, const int d) {
      const Point &y = trees().vertex(tree, corner);
      const double scale = chart.block == core_block ? 1 : std::abs(y[axis]) / n_across;
      return std::lround(d == chart.block / 2 ? scale - 1 : (y[d] / scale + n_across) / 2);
    };
    for (int d = 0; d < dimension(); ++d)
      for (int j = 0; j < dimension(); ++j)
        if (p_at(1 << j, d) != p_at(0, d)) {
          chart.direction[d] = j;
          chart.reversed[d] = p_at(1 << j, d) < p_at(0, d);
          chart.cell[d] = static_cast<int>(std::min(p_at(1 << j, d), p_at(0, d)));
        }
    return chart;
  }

  /// A shell is cut at equal angles; a ball at equal distances, which makes its core affine.
  Ray ray_to(const Chart &chart, const ConstCoordinates &xi, const std::size_t i) const {
    Ray ray = {{}, core};
    const int axis = chart.block / 2;
    double s = 0;
    for (int d = 0; d < dimension(); ++d) {
      const double given = xi[chart.direction[d]][i];
      const double within = chart.reversed[d] ? 1 - given : given;
      if (d == axis) {
        s = within;
        ray.q[d] = chart.block % 2 == 0 ? -1 : 1;
      } else {
        const double w = 2 * (chart.cell[d] + within) / n_across - 1;
        ray.q[d] = core > 0 ? w : std::tan(quarter_pi * w);
      }
    }
    if (chart.block == core_block)
      return ray;
    const double per_length = 1 / norm(ray.q);
    const double *const r = &radii[chart.cell[axis]];
    const double spherical = ((1 - s) * r[0] + s * r[1]) * per_length;
    ray.rho = (1 - s) * core + spherical;
    ray.rho_by_layer = (r[1] - r[0]) * per_length - core;
    ray.rho_by_q = -spherical * per_length * per_length;
    return ray;
  }

  /// Of the point y from the centre, at the distance r.
  std::pair<int, Point> block_coordinates(const Point &y, const double r) const {
    const int axis = longest_axis(y);
    const double rho = std::max(std::abs(y[axis]), core);
    const int block = rho == core ? core_block : 2 * axis + (y[axis] > 0 ? 1 : 0);
    Point p = {};
    for (int d = 0; d < dimension(); ++d)
      if (d != block / 2) {
        p[d] = ((core > 0 ? y[d] / rho : std::atan(y[d] / rho) / quarter_pi) + 1) * n_across / 2;
      } else if (core > 0) {
        p[d] = (rho - core) / (radius * rho / r - core);
      } else {
        const auto above = std::upper_bound(radii.begin() + 1, radii.end() - 1, r);
        p[d] = static_cast<double>(above - radii.begin()) - (*above - r) / (*above - above[-1]);
      }
    return {block, p};
  }

  Point centre;
  /// Zero for a ball.
  double inner_radius;
  double radius;
  /// Half the side of a ball's core; zero for a shell.
  double core;
  double rounding = 0;
  int n_across;
  int n_layers;
  int side;
  std::vector<double> radii;
  std::vector<Chart> charts;
  std::vector<int> tree_at;
};

/// In 1D a ball is an interval, and a shell two of them.
CoarseMesh intervals(const double centre, const double inner_radius, const double radius) {
  CoarseMesh mesh;
  mesh.dimension = 1;
  mesh.vertices = {{centre - radius, 0, 0}, {centre + radius, 0, 0}};
  mesh.cells = {{0, 1}};
  mesh.ids_of_name = {{"outer", {0}}};
  if (inner_radius > 0) {
    mesh.vertices.push_back({centre - inner_radius, 0, 0});
    mesh.vertices.push_back({centre + inner_radius, 0, 0});
    mesh.cells = {{0, 2}, {3, 1}};
    mesh.boundary_faces = {{{0}, 1}, {{1}, 1}};
    mesh.ids_of_name = {{"inner", {0}}, {"outer", {1}}};
  }
  return mesh;
}

} // namespace

std::shared_ptr<const Geometry> make_sphere(const Domain &domain, const int dimension) {
  const bool is_shell = domain.shape == Domain::Shape::shell;
  const double radius = domain.radius;
  const double inner_radius = is_shell ? domain.inner_radius : 0;
  if (!(radius > 0 && std::isfinite(radius)))
    throw InputError(fmt::format("Domain/Radius is {}; it must be positive and finite.", radius));
  if (is_shell && !(inner_radius > 0 && inner_radius < radius))
    throw InputError(fmt::format("Domain/Inner radius is {}; it must be above 0 and below "
                                 "Domain/Radius, which is {}.",
                                 inner_radius, radius));
  Point centre = {};
  Region region;
  for (int d = 0; d < dimension; ++d) {
    centre[d] = domain.center[d];
    if (!std::isfinite(centre[d]))
      throw InputError(
          fmt::format("Domain/Center is {} in {}; it must be finite.", centre[d], "xyz"[d]));
    region.lower[d] = centre[d] - radius;
    region.upper[d] = centre[d] + radius;
    const double far = std::abs(centre[d]) + radius;
    check_extent(radius, far, "Domain/Radius");
    if (is_shell) {
      check_extent(inner_radius, far, "Domain/Inner radius");
      check_extent(radius - inner_radius, far, "Domain/Radius less Domain/Inner radius");
    }
  }
  if (dimension == 1)
    return make_unstructured(intervals(centre[0], inner_radius, radius));
  return std::make_shared<Sphere>(dimension, centre, inner_radius, radius,
                                  Layout(dimension, inner_radius, radius), region);
}

} // namespace adelm
