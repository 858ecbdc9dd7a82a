#include <adelm/collocation/motion.h>

#include <adelm/collocation/node_arithmetic.h>

#include <algorithm>
#include <cmath>

namespace adelm {

namespace {

/// Far below any tolerance, and far above the rounding of a break in a formula.
constexpr double least_inset = 1e-12;

/// The Gauss-Lobatto weights of all nodes.
NodeArray plain_weights(const NodeBatches &batches) {
  NodeArray weights(batches.size());
  for (std::size_t i = 0; i < weights.size(); ++i)
    weights[i] = i < batches.batch_size()
                     ? batches.element.weight_of_node(static_cast<int>(i / n_lanes))
                     : weights[i - batches.batch_size()];
  return weights;
}

ADELM_VECTORIZED void take_reciprocals(NodeArray &values) {
  for (double &value : values)
    value = 1 / value;
}

} // namespace

std::vector<double> inner_nodes(const Element &element, const CellMap &map, const Cell &cell) {
  const Region &box = map.geometry.bounding_box();
  double farthest = 0;
  for (int d = 0; d < element.dimension; ++d)
    farthest = std::max(farthest, std::max(-box.lower[d], box.upper[d]) / map.model.extent(d));
  const double inset = std::clamp(2e-15 * farthest / map.share(cell), least_inset, 1e-3);
  std::vector<double> nodes = element.nodes;
  nodes.front() = inset;
  nodes.back() = 1 - inset;
  return nodes;
}

void NodePlaces::invert(const NodeBatches &batches, const NodeMatrix &jacobian) {
  const int dimension = batches.element.dimension;
  for (int i = 0; i < dimension; ++i)
    for (int j = 0; j < dimension; ++j) {
      NodeArray &cofactor = inverse[j][i];
      cofactor.clear();
      if (dimension == 1) {
        cofactor.assign(batches.size(), 1);
      } else if (dimension == 2) {
        cofactor.resize(jacobian[1 - i][1 - j].size());
        add_multiple(i == j ? 1 : -1, jacobian[1 - i][1 - j], cofactor.data());
      } else {
        add_product(1, jacobian[(i + 1) % 3][(j + 1) % 3], jacobian[(i + 2) % 3][(j + 2) % 3],
                    cofactor);
        add_product(-1, jacobian[(i + 1) % 3][(j + 2) % 3], jacobian[(i + 2) % 3][(j + 1) % 3],
                    cofactor);
      }
    }
  NodeArray determinant;
  for (int j = 0; j < dimension; ++j)
    add_product(1, jacobian[0][j], inverse[j][0], determinant);
  volumes = plain_weights(batches);
  multiply(determinant, volumes);
  take_reciprocals(determinant);
  for (auto &row : inverse)
    for (NodeArray &entry : row)
      multiply(determinant, entry);

  const Model &model = batches.space.model;
  for (std::size_t node = 0; model.geographic && node < volumes.size(); ++node) {
    const Point metres = model.metric(x[node]);
    volumes[node] *= metres[0] * metres[1];
    for (int i = 0; i < dimension; ++i)
      for (int j = 0; j < 2; ++j)
        if (!inverse[i][j].empty())
          inverse[i][j][node] /= metres[j];
  }
}

Motion::Motion(const NodeBatches &batches) : batches(batches) {
  const Element &element = batches.element;
  const CellMap &map = batches.space.map;
  places.x.resize(batches.size());
  PointList points;
  for (std::size_t slot = 0; slot < batches.n_slots(); ++slot) {
    const Cell &cell = batches.cell(slot);
    points.resize(0);
    map.append_points(cell, Grid(element.dimension, inner_nodes(element, map, cell)), points);
    for (int d = 0; d < element.dimension; ++d)
      for (int i = 0; i < element.n_nodes; ++i)
        places.x.x[d][batches.at(slot, i)] = points.x[d][i];
  }
  places.invert(batches, mesh_jacobian());
}

NodeMatrix Motion::mesh_jacobian() const {
  const Element &element = batches.element;
  const CellMap &map = batches.space.map;
  NodeMatrix jacobian;
  CellJacobian entries;
  const Grid grid(element.dimension, element.nodes);
  for (std::size_t slot = 0; slot < batches.n_slots(); ++slot) {
    map.jacobian(batches.cell(slot), grid, entries);
    for (int i = 0; i < element.dimension; ++i)
      for (int j = 0; j < element.dimension; ++j)
        if (i == j || !map.geometry.is_cartesian()) {
          jacobian[i][j].resize(batches.size());
          batches.write(slot, entries[i][j], jacobian[i][j]);
        }
  }
  return jacobian;
}

} // namespace adelm
