#include <adelm/data/cell_finder.h>

#include <adelm/mesh/polygon.h>
#include <adelm/mesh/vectors.h>

namespace adelm {

using namespace vectors;

namespace {

Trees join_cells(CoarseMesh mesh) {
  Trees trees;
  trees.mesh = std::move(mesh);
  const auto &cells = trees.mesh.cells;
  std::vector<std::pair<std::pair<int, int>, int>> sides;
  sides.reserve(4 * cells.size());
  for (int cell = 0; cell < std::ssize(cells); ++cell)
    for (int face = 0; face < 4; ++face)
      if (const int a = cells[cell][corner_of_face(face, 0)],
          b = cells[cell][corner_of_face(face, 1)];
          a != b)
        sides.emplace_back(std::minmax(a, b), 4 * cell + face);
  std::ranges::sort(sides);
  trees.neighbors.assign(cells.size(), {-1, -1, -1, -1, -1, -1});
  for (std::size_t k = 1; k < sides.size(); ++k)
    if (sides[k].first == sides[k - 1].first) {
      const int one = sides[k - 1].second, other = sides[k].second;
      trees.neighbors[one / 4][one % 4] = other / 4;
      trees.neighbors[other / 4][other % 4] = one / 4;
    }
  return trees;
}

TreeLocator<2> make_locator(const Trees &trees) {
  Bounds bounds;
  for (const Point &vertex : trees.mesh.vertices)
    bounds.include(vertex);
  return {trees,
          {bounds.lower, bounds.upper, {}},
          std::max(rounding_distance(bounds.lower[0], bounds.upper[0]),
                   rounding_distance(bounds.lower[1], bounds.upper[1]))};
}

std::array<Point, 4> corners_in_turn(const Trees &trees, const int cell) {
  return {trees.vertex(cell, 0), trees.vertex(cell, 1), trees.vertex(cell, 3),
          trees.vertex(cell, 2)};
}

/// A convex polygon, of which each of the four sides of a box cuts off one piece.
struct Clipped {
  /// Keeps the side on which sign·(x_d − limit) is not positive.
  void cut(const int d, const double sign, const double limit) {
    const Clipped whole = *this;
    n = 0;
    for (int k = 0; k < whole.n && n + 2 <= std::ssize(corners); ++k) {
      const Point &a = whole.corners[k], &b = whole.corners[(k + 1) % whole.n];
      const double at_a = sign * (a[d] - limit), at_b = sign * (b[d] - limit);
      if (at_a <= 0)
        corners[n++] = a;
      if (at_a * at_b < 0) {
        corners[n] = a + at_a / (at_a - at_b) * (b - a);
        corners[n++][d] = limit;
      }
    }
  }

  std::array<Point, 12> corners;
  int n;
};

} // namespace

CellFinder::CellFinder(CoarseMesh cells)
    : trees(join_cells(std::move(cells))), locator(make_locator(trees)), rim(find_rim()),
      rim_tree(sort_rim()) {
  for (const Edge &edge : rim)
    widest_at_rim = std::max({widest_at_rim, edge.widths[0], edge.widths[1]});
}

std::vector<CellFinder::Edge> CellFinder::find_rim() const {
  std::vector<Edge> edges;
  std::map<int, double> widths;
  const auto end_of = [&](const Edge &edge, const int side) {
    return trees.mesh.cells[edge.cell][corner_of_face(edge.face, side)];
  };
  // Cells that overlap may leave no side without a neighbour.
  for (const bool takes_all : {false, true})
    for (int cell = 0; cell < std::ssize(trees.mesh.cells) && (!takes_all || edges.empty()); ++cell)
      for (int face = 0; face < 4; ++face) {
        const Point &from = trees.vertex(cell, corner_of_face(face, 0));
        const Point &to = trees.vertex(cell, corner_of_face(face, 1));
        if ((trees.neighbors[cell][face] >= 0 && !takes_all) || from == to)
          continue;
        edges.push_back({cell, face, from, to - from, {}});
        const bool is_triangle = trees.mesh.cells[cell][2] == trees.mesh.cells[cell][3];
        const double depth =
            doubled_area(corners_in_turn(trees, cell)) / (is_triangle ? 1 : 2) / norm(to - from);
        for (const int side : {0, 1}) {
          double &width = widths[end_of(edges.back(), side)];
          width = std::max(width, depth);
        }
      }
  for (Edge &edge : edges)
    edge.widths = {widths[end_of(edge, 0)], widths[end_of(edge, 1)]};
  return edges;
}

BoxTree CellFinder::sort_rim() const {
  std::vector<Bounds> bounds(rim.size());
  for (std::size_t e = 0; e < rim.size(); ++e) {
    bounds[e].include(rim[e].from);
    bounds[e].include(rim[e].from + rim[e].step);
  }
  return BoxTree(bounds);
}

RimPlace CellFinder::nearest_on_rim(const Point &x) const {
  RimPlace place = {0, {}, HUGE_VAL};
  double least = HUGE_VAL;
  rim_tree.approach(x, [&](const int e) {
    const Edge &edge = rim[e];
    const double along = nearest_fraction(edge.from - x, edge.step);
    const Point gap = edge.from + along * edge.step - x;
    if (inner(gap, gap) < least) {
      least = inner(gap, gap);
      place = {
          edge.cell, {along, along}, norm(gap) / std::lerp(edge.widths[0], edge.widths[1], along)};
      place.xi[edge.face / 2] = edge.face % 2;
    }
    return least;
  });
  return place;
}

bool CellFinder::rim_meets(const Bounds &box) const {
  const auto meets_line = [&](const int e) {
    const Edge &edge = rim[e];
    const Point half = 0.5 * (box.upper - box.lower), offset = box.lower + half - edge.from;
    return std::abs(cross(edge.step, offset)[2]) <=
           std::abs(edge.step[0]) * half[1] + std::abs(edge.step[1]) * half[0];
  };
  return rim_tree.find([&](const Bounds &other) { return box.meets(other); }, meets_line) >= 0;
}

// The lines of constant ξ are straight, so ξ has its extremes at the corners of a convex piece.
void CellFinder::add_part_in(const int cell, const Bounds &box,
                             std::vector<CellPart> &parts) const {
  Clipped piece = {{}, 4};
  std::ranges::copy(corners_in_turn(trees, cell), piece.corners.begin());
  for (int d = 0; d < 2; ++d) {
    piece.cut(d, -1, box.lower[d]);
    piece.cut(d, 1, box.upper[d]);
  }
  if (piece.n == 0)
    return;
  CellPart &part = parts.emplace_back(CellPart{cell, {}});
  constexpr std::size_t n = std::tuple_size_v<decltype(piece.corners)>;
  std::array<int, n> cells, faces;
  std::array<std::array<double, n>, 2> x, xi;
  cells.fill(cell);
  for (int k = 0; k < std::ssize(cells); ++k)
    for (int d = 0; d < 2; ++d)
      x[d][k] = piece.corners[std::min(k, piece.n - 1)][d];
  locator.maps.attempt({padded_to_lanes(piece.n),
                        cells.data(),
                        {x[0].data(), x[1].data()},
                        {xi[0].data(), xi[1].data()},
                        faces.data()});
  for (int d = 0; d < 2; ++d) {
    const auto [least, largest] = std::ranges::minmax(std::span(xi[d]).first(piece.n));
    part.xi[d] = {least, largest};
  }
}

bool CellFinder::add_rim_near(const Bounds &box, const double widths,
                              std::vector<CellPart> &parts) const {
  const Point middle = 0.5 * (box.lower + box.upper);
  const double radius = norm(box.upper - middle);
  if (!rim_meets(box)) {
    int cell = 0;
    Point xi;
    locator.locate(1, {&middle[0], &middle[1]}, &cell, {&xi[0], &xi[1]});
    if (cell >= 0)
      return false;
  }
  const auto distance_to = [&](const Edge &edge) {
    return norm(edge.from + nearest_fraction(edge.from - middle, edge.step) * edge.step - middle);
  };
  double nearest = HUGE_VAL;
  rim_tree.approach(middle, [&](const int e) {
    nearest = std::min(nearest, distance_to(rim[e]));
    return nearest * nearest;
  });
  const double reach = (1 + 1e-9) * (std::min(nearest + radius, widths * widest_at_rim) + radius);
  const auto add_edge = [&](const int e) {
    const Edge &edge = rim[e];
    if (distance_to(edge) > reach)
      return false;
    Interval along = {1, 0};
    for (const double x : {box.lower[0], box.upper[0]})
      for (const double y : {box.lower[1], box.upper[1]}) {
        const double fraction = nearest_fraction(edge.from - Point{x, y, 0}, edge.step);
        along = {std::min(along.lower, fraction), std::max(along.upper, fraction)};
      }
    const auto side = static_cast<double>(edge.face % 2);
    parts.emplace_back(CellPart{edge.cell, {along, along}}).xi[edge.face / 2] = {side, side};
    return false;
  };
  rim_tree.find(
      [&](const Bounds &other) { return other.squared_distance(middle) <= reach * reach; },
      add_edge);
  return true;
}

Bounds CellFinder::bounds_of(const int cell) const {
  Bounds bounds;
  for (int corner = 0; corner < 4; ++corner)
    bounds.include(trees.vertex(cell, corner));
  return bounds;
}

std::array<double, 2> CellFinder::widths_of(const int cell) const {
  const Bounds bounds = bounds_of(cell);
  const double area = doubled_area(corners_in_turn(trees, cell)) / 2;
  return {area / (bounds.upper[1] - bounds.lower[1]), area / (bounds.upper[0] - bounds.lower[0])};
}

} // namespace adelm
