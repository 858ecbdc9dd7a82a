#include "domains.h"

#include <adelm/mesh/shapes.h>

#include <algorithm>
#include <cmath>

namespace adelm {
namespace {

/// By quarter turns about random axes.
void turn(std::array<int, 8> &cell, const int dimension, std::mt19937 &random) {
  for (int count = 0; count < 7 && dimension > 1; ++count) {
    const unsigned a = random() % dimension;
    const unsigned b = (a + 1 + random() % (dimension - 1)) % dimension;
    const std::array<int, 8> before = cell;
    for (unsigned c = 0; c < 1U << dimension; ++c)
      cell[c] = before[(c & ~(1U << a | 1U << b)) | (c >> a & 1) << b | (~c >> b & 1) << a];
    count += static_cast<int>(random() % 2);
  }
}

} // namespace

SharedGeometry unit_box(const int dimension, const std::array<int, 3> &repetitions,
                        const std::array<bool, 3> &periodic) {
  Domain domain;
  domain.repetitions = repetitions;
  domain.periodic = periodic;
  return make_geometry(domain, dimension, MPI_COMM_WORLD);
}

SharedGeometry sphere(const int dimension, const double inner_radius, const double radius,
                      const Point &centre) {
  Domain domain;
  domain.shape = inner_radius == 0 ? Domain::Shape::ball : Domain::Shape::shell;
  domain.inner_radius = inner_radius;
  domain.radius = radius;
  domain.center = centre;
  return make_geometry(domain, dimension, MPI_COMM_WORLD);
}

CoarseMesh Grid::mesh() const {
  std::mt19937 random(seed);
  std::uniform_real_distribution<double> shift(-distortion, distortion);
  CoarseMesh result;
  result.dimension = dimension;
  for (int v = 0; v < std::pow(n + 1, dimension); ++v) {
    Point x = {};
    for (int d = 0, rest = v; d < dimension; ++d, rest /= n + 1) {
      const int i = rest % (n + 1);
      x[d] = (i + (i > 0 && i < n ? shift(random) : 0)) / n;
    }
    result.vertices.push_back(bend(x));
  }
  for (int c = 0; c < std::pow(n, dimension); ++c) {
    const std::array<int, 3> at = {c % n, c / n % n, c / n / n};
    std::array<int, 8> cell = {};
    for (int v = 0; v < 1 << dimension; ++v)
      cell[v] = at[0] + v % 2 + (n + 1) * (at[1] + v / 2 % 2 + (n + 1) * (at[2] + v / 4));
    turn(cell, dimension, random);
    if (!is_hole({(at[0] + 0.5) / n, (at[1] + 0.5) / n, (at[2] + 0.5) / n}))
      result.cells.push_back(cell);
  }
  return result;
}

SharedGeometry Grid::geometry() const {
  return make_unstructured(mesh());
}

CoarseMesh twisted_ring(const int quarter_turns) {
  constexpr int n = 12;
  std::mt19937 random(quarter_turns);
  CoarseMesh mesh;
  mesh.dimension = 3;
  for (int i = 0; i < n; ++i) {
    for (int k = 0; k < 4; ++k) {
      const double round = 2 * M_PI * i / n;
      const double twist = M_PI / 2 * (k + 1. * quarter_turns * i / n);
      const double r = 3 + std::cos(twist);
      mesh.vertices.push_back({r * std::cos(round), r * std::sin(round), -std::sin(twist)});
    }
    std::array<int, 8> &cell = mesh.cells.emplace_back();
    for (int v = 0; v < 4; ++v) {
      const int k = std::array{0, 1, 3, 2}[v];
      cell[v] = 4 * i + k;
      cell[v + 4] = i + 1 < n ? 4 * (i + 1) + k : (k + quarter_turns) % 4;
    }
    turn(cell, 3, random);
  }
  return mesh;
}

CoarseMesh split_fan(const std::vector<Point> &rim) {
  const int n = static_cast<int>(rim.size());
  CoarseMesh mesh;
  for (int i = 0; i < n; ++i) {
    const Point &a = rim[i];
    const Point &b = rim[(i + 1) % n];
    for (const auto &[of_a, of_b] : {std::pair(1., 0.), {.5, 0.}, {.5, .5}, {1. / 3, 1. / 3}})
      mesh.vertices.push_back({of_a * a[0] + of_b * b[0], of_a * a[1] + of_b * b[1], 0});
    const int own = 4 * i;
    const int next = 4 * ((i + 1) % n);
    mesh.cells.push_back({4 * n, own + 1, next + 1, own + 3});
    mesh.cells.push_back({own, own + 2, own + 1, own + 3});
    mesh.cells.push_back({next, next + 1, own + 2, own + 3});
  }
  mesh.vertices.push_back({});
  return mesh;
}

std::vector<NamedGeometry> varied_domains() {
  const auto middle_and_corner = [](const Point &x) {
    return std::hypot(x[0] - 0.3, x[1] - 0.3) < 0.1 || std::min(x[0], x[1]) > 0.6;
  };
  const auto graded = [](const Point &x) {
    const double y = std::expm1(9 * x[1]) / std::expm1(9);
    return Point{0.8 * x[0] - 0.6 * y, 0.6 * x[0] + 0.8 * y, x[2]};
  };
  std::vector<NamedGeometry> domains;
  for (int dim = 1; dim <= 3; ++dim) {
    const auto add = [&](const std::string &name, const SharedGeometry &geometry) {
      domains.push_back({name + " in " + std::to_string(dim) + "D", geometry});
    };
    add("ball", sphere(dim, 0, 2, {1, -3, 0.5}));
    add("shell", sphere(dim, 0.1, 1));
    add("thin shell", sphere(dim, 0.9, 1, {0.3, 0.2, 0.1}));
    add("distorted grid", Grid{dim, 4, 0.24}.geometry());
    if (dim == 1)
      continue;
    add("grid with holes", Grid{dim, 5, 0, middle_and_corner}.geometry());
    add("distorted grid with holes", Grid{dim, 5, 0.2, middle_and_corner}.geometry());
    add("graded grid", Grid{.dimension = dim, .n = 18 / dim, .bend = graded}.geometry());
    add("cells that touch at corners",
        Grid{dim, 3, 0.1,
             [](const Point &x) { return std::lround(3 * (x[0] + x[1] + x[2])) % 2 == 0; }}
            .geometry());
  }
  domains.push_back({"split triangles", make_unstructured(split_fan(
                                            {{1, 0}, {9, 1}, {0, 0.3}, {-2, 1}, {-0.1, -1}}))});
  CoarseMesh flat;
  flat.vertices = {{0, 0}, {1, 0.1}, {0.9, 1}, {2, 0.2}, {0.1, 1}};
  flat.cells = {{0, 1, 2, 3}};
  domains.push_back({"a straight angle", make_unstructured(flat)});
  for (const int turns : {0, 1, 2})
    domains.push_back({"ring " + std::to_string(turns), make_unstructured(twisted_ring(turns))});
  return domains;
}

Point position(const Geometry &geometry, const int tree, const Point &xi) {
  Point x = {};
  geometry.map(tree, 1, {&xi[0], &xi[1], &xi[2]}, {&x[0], &x[1], &x[2]});
  return x;
}

int tree_of(const Geometry &geometry, const Point &x) {
  int tree = 0;
  Point xi;
  geometry.locate(1, {&x[0], &x[1], &x[2]}, &tree, {&xi[0], &xi[1], &xi[2]});
  return tree;
}

Point random_point(const Geometry &geometry, std::mt19937 &random, const double margin) {
  std::uniform_real_distribution<double> part(-margin, 1 + margin);
  const Region &box = geometry.bounding_box();
  Point x = {};
  for (int d = 0; d < geometry.dimension(); ++d)
    x[d] = std::lerp(box.lower[d], box.upper[d], part(random));
  return x;
}

} // namespace adelm
