#include <adelm/checkpoint/stored_trees.h>

#include <adelm/fem/element.h>
#include <adelm/mesh/shapes.h>
#include <adelm/mesh/triangulation.h>
#include <adelm/problem/model.h>

#include <algorithm>
#include <numeric>

namespace adelm {

namespace {

/// Appends the image of a point of a cell's unit cube.
void append_point(const Geometry &geometry, const Cell &cell, Point xi, PointList &points) {
  for (int d = 0; d < 3; ++d)
    xi[d] = (static_cast<double>(cell.index[d]) + xi[d]) * cell.size();
  points.resize(points.size() + 1);
  geometry.map(cell.tree, 1, single_point(xi, 0).x, points.write(points.size() - 1));
}

} // namespace

StoredTrees stored_trees(std::shared_ptr<const Geometry> geometry, MPI_Comm communicator,
                         const int format) {
  if (format == 1 && !geometry->trees().unsplit)
    return {geometry, Triangulation(geometry, communicator).order_of_trees()};
  if (format == 1) {
    CoarseMesh whole = *geometry->trees().unsplit;
    whole.is_solved_on = false;
    geometry = make_unstructured(std::move(whole));
  }
  std::vector<int> order(geometry->n_trees());
  std::iota(order.begin(), order.end(), 0);
  return {geometry, order};
}

std::shared_ptr<Snapshot> on_split_trees(const Snapshot &whole,
                                         const std::shared_ptr<const Geometry> &split) {
  PointList points;
  std::vector<Cell> wanted;
  for (const Cell &cell : whole.mesh->cells())
    if (cell.level > 1) {
      points.resize(0);
      append_point(whole.mesh->geometry(), cell, {0.5, 0.5, 0.5}, points);
      PointList xi = points;
      int tree = 0;
      split->locate(1, points.read(), &tree, xi.write());
      wanted.push_back(cell_at(3, tree, xi[0], cell.level - 1));
    }
  auto result = std::make_shared<Snapshot>(
      CellList::uniform(split, whole.mesh->communicator(), 0)->split_to(wanted), whole.degree);

  const Element &element = Element::of(3, whole.degree);
  const std::size_t n = element.points.size();
  points.resize(0);
  for (const Cell &cell : result->mesh->cells())
    for (std::size_t i = 0; i < n * n * n; ++i)
      append_point(*split, cell,
                   {element.points[i % n], element.points[i / n % n], element.points[i / n / n]},
                   points);
  Places places;
  whole.find(points, places);
  std::vector<double> values(points.size());
  whole.evaluate(places, values.data());

  const Table to_monomials = element.projection.then(element.to_monomials);
  CellArray coefficients;
  for (std::size_t c = 0; c < result->mesh->cells().size(); ++c) {
    transform(3, to_monomials, &values[c * element.n_points], coefficients);
    std::copy_n(coefficients.begin(), element.n_nodes, result->coefficients(c));
    result->set_notes(c, whole.notes(places.cell[c * element.n_points]));
  }
  return result;
}

} // namespace adelm
