#include <adelm/fem/space.h>

#include <adelm/parallel/collective.h>
#include <adelm/parallel/simd.h>

#include <algorithm>
#include <cmath>

namespace adelm {

namespace {

ADELM_VECTORIZED void interpolate_line(const Table &table, double *line, const int stride) {
  Lanes lower = {};
  Lanes upper = {};
  for (int i = 0; i < table.n_in; ++i) {
    lower += line[i * stride] * *reinterpret_cast<const Lanes *>(&table.entries[i][0]);
    upper += line[i * stride] * *reinterpret_cast<const Lanes *>(&table.entries[i][n_lanes]);
  }
  std::array<double, most_points_per_line> result;
  *reinterpret_cast<Lanes *>(&result[0]) = lower;
  *reinterpret_cast<Lanes *>(&result[n_lanes]) = upper;
  for (int i = 0; i < table.n_in; ++i)
    line[i * stride] = result[i];
}

} // namespace

Space::Space(const CellMap &map, std::shared_ptr<const Forest> mesh, const int degree)
    : map(map), forest(std::move(mesh)), element(Element::of(map.model.dimension, degree)),
      numbering(forest->number_nodes(degree)), shared(numbering, forest->communicator()) {
  if (map.is_cartesian)
    return;
  stored_weights.reserve(n_cells() * element.n_points);
  const Grid grid(element.dimension, element.points);
  CellMetric metric;
  for (const Cell &cell : forest->cells()) {
    map.differentiate(cell, grid, metric);
    for (int i = 0; i < element.n_points; ++i)
      stored_weights.push_back(element.weights[i] * metric.determinant[i]);
  }
}

bool Space::hangs(const std::size_t c, const int slot) const {
  const int code = numbering.hanging[c];
  if (code == 0)
    return false;
  int outer = 0; // Bit d is set if the slot is in the outer face normal to d.
  for (int d = 0, digits = slot; d < element.dimension; ++d, digits /= element.degree + 1)
    if (digits % (element.degree + 1) == (cell(c).child_number() >> d & 1) * element.degree)
      outer |= 1 << d;
  for (int d = 0; d < 3; ++d)
    if ((code >> (3 + d) & 1) != 0 && (outer | 1 << d) == 7)
      return true;
  return (code & outer) != 0;
}

// Each line that lies in a hanging face or edge is interpolated once, direction by direction.
void Space::interpolate_hanging(const std::size_t c, const bool transposed,
                                CellArray &values) const {
  const int code = numbering.hanging[c];
  const int child = cell(c).child_number();
  const int n = element.degree + 1;
  const std::array<int, 3> strides = {1, n, n * n};
  const auto outer = [&](const int d) { return (child >> d & 1) * element.degree; };
  const auto bit = [&](const int number) { return (code >> number & 1) != 0; };
  for (int turn = 0; turn < element.dimension; ++turn) {
    const int d = transposed ? element.dimension - 1 - turn : turn;
    const auto line = [&](const int first) {
      interpolate_line((transposed ? element.from_half : element.to_half)[child >> d & 1],
                       &values[first], strides[d]);
    };
    if (element.dimension == 2) {
      if (bit(1 - d))
        line(outer(1 - d) * strides[1 - d]);
      continue;
    }
    const int a = (d + 1) % 3;
    const int b = (d + 2) % 3;
    for (int i = 0; i < n; ++i) {
      if (bit(a) && i != outer(b))
        line(outer(a) * strides[a] + i * strides[b]);
      if (bit(b) && i != outer(a))
        line(i * strides[a] + outer(b) * strides[b]);
    }
    if (bit(a) || bit(b) || bit(3 + d))
      line(outer(a) * strides[a] + outer(b) * strides[b]);
  }
}

void Space::read(const std::size_t c, const NodeVector &vector, CellArray &values) const {
  double *value = values.data();
  for (const std::int32_t node : nodes(c))
    *value++ = vector[node];
  if (numbering.hanging[c] != 0)
    interpolate_hanging(c, false, values);
}

void Space::add(const std::size_t c, CellArray &values, NodeVector &vector) const {
  if (numbering.hanging[c] != 0)
    interpolate_hanging(c, true, values);
  const double *value = values.data();
  for (const std::int32_t node : nodes(c))
    vector[node] += *value++;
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
  } else {
    std::copy_n(&stored_weights[c * element.n_points], element.n_points, weights.begin());
  }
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

void Space::store(const NodeVector &vector, const int component, Snapshot &snapshot) const {
  CellArray at_nodes;
  CellArray coefficients;
  for (std::size_t c = 0; c < n_cells(); ++c) {
    read(c, vector, at_nodes);
    transform(element.dimension, element.to_monomials, at_nodes.data(), coefficients);
    std::copy_n(coefficients.begin(), element.n_nodes, snapshot.coefficients(c, component));
  }
}

} // namespace adelm
