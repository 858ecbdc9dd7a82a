#include <adelm/fem/cell_map.h>

#include <algorithm>
#include <cmath>

namespace adelm {

namespace {

using Matrix = std::array<Point, 3>;

/// Of a matrix that is the identity beyond the dimension of the problem.
double cofactor(const Matrix &a, const int i, const int j) {
  return a[(i + 1) % 3][(j + 1) % 3] * a[(i + 2) % 3][(j + 2) % 3] -
         a[(i + 1) % 3][(j + 2) % 3] * a[(i + 2) % 3][(j + 1) % 3];
}

Coordinates pointers(std::array<CellArray, 3> &arrays) {
  return {arrays[0].data(), arrays[1].data(), arrays[2].data()};
}

} // namespace

Grid::Grid(const int dimension, const std::span<const double> along_each) {
  for (int d = 0; d < dimension; ++d)
    set(d, along_each);
}

void Grid::set(const int direction, const std::span<const double> places) {
  counts[direction] = static_cast<int>(places.size());
  std::ranges::copy(places, coordinates[direction].begin());
}

Grid Grid::with(const int direction, const double coordinate) const {
  Grid grid = *this;
  grid.set(direction, {&coordinate, 1});
  return grid;
}

CellMap::CellMap(const Model &model, const Geometry &geometry)
    : model(model), geometry(geometry), is_cartesian(geometry.is_cartesian() && !model.geographic),
      tree_share(std::pow(geometry.n_trees(), -1.0 / model.dimension)) {
  std::vector<Box> trees;
  for (int tree = 0; geometry.is_cartesian() && tree < geometry.n_trees(); ++tree) {
    Box &box = trees.emplace_back(Box{point({tree}, {0, 0, 0}), point({tree}, {1, 1, 1})});
    for (int d = 0; d < 3; ++d)
      box.sides[d] -= box.lower[d];
  }
  boxes = std::move(trees);
}

double CellMap::share(const Cell &cell) const {
  double of_tree = geometry.cuts() != nullptr ? 1 : tree_share;
  for (int d = 0; geometry.cuts() != nullptr && d < model.dimension; ++d)
    of_tree = std::min(of_tree, boxes[cell.tree].sides[d] / model.extent(d));
  return cell.size() * of_tree;
}

void CellMap::spread(const Cell &cell, const Grid &grid, const Box &tree, const Coordinates x) {
  std::array<std::array<double, most_points_per_line>, 3> lines;
  const double size = cell.size();
  for (int d = 0; d < 3; ++d)
    for (int i = 0; i < grid.counts[d]; ++i)
      lines[d][i] =
          tree.lower[d] +
          tree.sides[d] * size * (static_cast<double>(cell.index[d]) + grid.coordinates[d][i]);
  for (int k = 0, point = 0; k < grid.counts[2]; ++k)
    for (int j = 0; j < grid.counts[1]; ++j)
      for (int i = 0; i < grid.counts[0]; ++i, ++point) {
        x[0][point] = lines[0][i];
        x[1][point] = lines[1][j];
        x[2][point] = lines[2][k];
      }
}

void CellMap::append_points(const Cell &cell, const Grid &grid, PointList &points) const {
  const std::size_t first = points.size();
  points.resize(first + grid.size());
  if (!boxes.empty())
    return spread(cell, grid, boxes[cell.tree], points.write(first));
  std::array<CellArray, 3> xi;
  spread(cell, grid, {}, pointers(xi));
  geometry.map(cell.tree, grid.size(), {xi[0].data(), xi[1].data(), xi[2].data()},
               points.write(first));
}

Point CellMap::point(const Cell &cell, const Point &xi) const {
  Point in_tree = {};
  for (int d = 0; d < model.dimension; ++d)
    in_tree[d] = cell.size() * (static_cast<double>(cell.index[d]) + xi[d]);
  Point x = {};
  geometry.map(cell.tree, 1, {&in_tree[0], &in_tree[1], &in_tree[2]}, {&x[0], &x[1], &x[2]});
  return x;
}

void CellMap::jacobian(const Cell &cell, const Grid &grid, CellJacobian &entries) const {
  std::array<CellArray, 3> xi;
  spread(cell, grid, {}, pointers(xi));
  std::array<double *, 9> arrays = {};
  for (int c = 0; c < 9; ++c)
    arrays[c] = entries[c / 3][c % 3].data();
  geometry.jacobians(cell.tree, grid.size(), {xi[0].data(), xi[1].data(), xi[2].data()}, arrays);
  const double size = cell.size();
  for (int i = 0; i < model.dimension; ++i)
    for (int j = 0; j < model.dimension; ++j)
      for (double &entry : std::span(entries[i][j]).first(grid.size()))
        entry *= size;
}

void CellMap::differentiate(const Cell &cell, const Grid &grid, CellMetric &metric) const {
  const int dimension = model.dimension;
  jacobian(cell, grid, metric.inverse);
  PointList x;
  if (model.geographic)
    append_points(cell, grid, x);
  for (int point = 0; point < grid.size(); ++point) {
    const Point metres = model.geographic ? model.metric(x[point]) : Point{1, 1, 1};
    Matrix forward = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
    for (int i = 0; i < dimension; ++i)
      for (int j = 0; j < dimension; ++j)
        forward[i][j] = metric.inverse[i][j][point] * metres[i];
    Matrix cofactors;
    for (int i = 0; i < 3; ++i)
      for (int j = 0; j < 3; ++j)
        cofactors[i][j] = cofactor(forward, i, j);
    metric.determinant[point] = dot(forward[0], cofactors[0]);
    const double reciprocal = 1 / metric.determinant[point];
    for (int i = 0; i < dimension; ++i)
      for (int j = 0; j < dimension; ++j)
        metric.inverse[i][j][point] = cofactors[j][i] * reciprocal;
  }
}

FaceMetric CellMap::face_metric(const Cell &cell, const int face, const Grid &grid) const {
  CellMetric metric;
  const Grid where = is_cartesian ? Grid(0, {}) : grid;
  differentiate(cell, where, metric);
  FaceMetric result;
  for (int i = 0; i < where.size(); ++i) {
    Point normal = {};
    for (int d = 0; d < model.dimension; ++d)
      normal[d] = metric.inverse[face / 2][d][i];
    const double length = std::sqrt(dot(normal, normal));
    for (double &component : normal)
      component /= face % 2 == 0 ? -length : length;
    result.normals.push_back(normal);
    result.areas.push_back(metric.determinant[i] * length);
  }
  result.normals.resize(grid.size(), Point(result.normals[0]));
  result.areas.resize(grid.size(), double{result.areas[0]});
  return result;
}

Point CellMap::to_unit_cube(const Cell &cell, const Point &vector) const {
  Point result = {};
  if (!boxes.empty()) {
    for (int d = 0; d < model.dimension; ++d)
      result[d] = vector[d] / (boxes[cell.tree].sides[d] * cell.size());
    return result;
  }
  CellMetric metric;
  differentiate(cell, Grid(model.dimension, std::array{0.5}), metric);
  const Point metres = model.metric(point(cell, {0.5, 0.5, 0.5}));
  for (int i = 0; i < model.dimension; ++i)
    for (int j = 0; j < model.dimension; ++j)
      result[i] += metric.inverse[i][j][0] * metres[j] * vector[j];
  return result;
}

CellSize CellMap::size(const Cell &cell) const {
  CellSize size = {.volume = 1};
  if (is_cartesian) {
    for (int d = 0; d < model.dimension; ++d) {
      size.sides[d] = boxes[cell.tree].sides[d] * cell.size();
      size.volume *= size.sides[d];
    }
  } else {
    CellMetric metric;
    differentiate(cell, Grid(model.dimension, std::array{0.5}), metric);
    size.volume = metric.determinant[0];
    for (int d = 0; d < model.dimension; ++d) {
      double slope_squared = 0;
      for (int j = 0; j < model.dimension; ++j)
        slope_squared += std::pow(metric.inverse[d][j][0], 2);
      size.sides[d] = 1 / std::sqrt(slope_squared);
    }
  }
  size.longest_side = *std::ranges::max_element(size.sides);
  return size;
}

} // namespace adelm
