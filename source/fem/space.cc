#include <adelm/fem/space.h>

#include <adelm/parallel/collective.h>

#include <algorithm>
#include <cmath>

namespace adelm {

Space::Space(const Model &model, const Triangulation &triangulation, const int degree)
    : model(model), mesh(triangulation.cells()), map(model, mesh->geometry()),
      element(Element::of(model.dimension, degree)), numbering(triangulation, degree) {
  for (std::size_t c = 0; c < n_cells(); ++c)
    has_hanging_nodes.push_back(std::ranges::any_of(
        nodes(c), [&](const std::int32_t node) { return !numbering.masters(node).empty(); }));
}

void Space::read(const std::size_t c, const NodeVector &vector, CellArray &values) const {
  const std::span<const std::int32_t> own = nodes(c);
  for (std::size_t i = 0; i < own.size(); ++i)
    values[i] = vector[own[i]];
  if (has_hanging_nodes[c])
    for (std::size_t i = 0; i < own.size(); ++i)
      if (const auto masters = numbering.masters(own[i]); !masters.empty()) {
        double sum = 0;
        for (const auto &[master, weight] : masters)
          sum += weight * vector[master];
        values[i] = sum;
      }
}

void Space::add(const std::int32_t node, const double value, NodeVector &vector) const {
  const auto masters = numbering.masters(node);
  if (masters.empty())
    vector[node] += value;
  for (const auto &[master, weight] : masters)
    vector[master] += weight * value;
}

void Space::add(const std::size_t c, const CellArray &values, NodeVector &vector) const {
  const double *value = values.data();
  if (has_hanging_nodes[c])
    for (const std::int32_t node : nodes(c))
      add(node, *value++, vector);
  else
    for (const std::int32_t node : nodes(c))
      vector[node] += *value++;
}

void Space::sum(NodeVector &vector) const {
  numbering.compress(vector);
  numbering.update_ghosts(vector);
}

void Space::evaluate(const std::size_t c, const NodeVector &vector, CellArray &values) const {
  CellArray at_nodes;
  read(c, vector, at_nodes);
  transform(element.dimension, element.values, at_nodes.data(), values);
}

void Space::weights(const std::size_t c, CellArray &weights) const {
  if (map.is_cartesian) {
    const double volume = map.size(cell(c)).volume;
    for (int i = 0; i < element.n_points; ++i)
      weights[i] = volume * element.weights[i];
    return;
  }
  if (stored_weights.empty()) {
    stored_weights.reserve(n_cells() * element.n_points);
    const Grid grid(element.dimension, element.points);
    CellMetric metric;
    for (const Cell &cell : mesh->cells()) {
      map.differentiate(cell, grid, metric);
      for (int i = 0; i < element.n_points; ++i)
        stored_weights.push_back(element.weights[i] * metric.determinant[i]);
    }
  }
  std::copy_n(&stored_weights[c * element.n_points], element.n_points, weights.begin());
}

double Space::norm(const NodeVector &vector) const {
  double square = 0;
  CellArray at_points;
  CellArray volumes;
  for (std::size_t c = 0; c < n_cells(); ++c) {
    evaluate(c, vector, at_points);
    weights(c, volumes);
    for (int i = 0; i < element.n_points; ++i)
      square += volumes[i] * at_points[i] * at_points[i];
  }
  return std::sqrt(global_sum(communicator(), square));
}

std::shared_ptr<Snapshot> Space::snapshot(const NodeVector &vector) const {
  auto result = std::make_shared<Snapshot>(mesh, element.degree);
  store(vector, *result);
  return result;
}

void Space::store(const NodeVector &vector, Snapshot &snapshot) const {
  CellArray at_nodes;
  CellArray coefficients;
  for (std::size_t c = 0; c < n_cells(); ++c) {
    read(c, vector, at_nodes);
    transform(element.dimension, element.to_monomials, at_nodes.data(), coefficients);
    std::copy_n(coefficients.begin(), element.n_nodes, snapshot.coefficients(c));
  }
}

} // namespace adelm
