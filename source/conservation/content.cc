#include <adelm/conservation/content.h>

#include <adelm/parallel/collective.h>
#include <adelm/problem/capacity.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace adelm {

ClippedQuadrature::ClippedQuadrature(const Space &space, const NodeVector &values,
                                     const double time, const std::array<double, 2> bounds,
                                     const double tolerance)
    : bounds(bounds), space(space), has_kinks(space.n_cells()) {
  PointList points;
  points.push_back(space.model.geometry->bounding_box().lower);
  if (!space.model.capacity.traits.uniform) {
    points.resize(0);
    for (const Cell &cell : space.mesh->cells())
      space.map.append_points(cell, Grid(space.element.dimension, space.element.points), points);
  }
  collectively(space.communicator(),
               [&] { capacity = capacities(space.model, points.at_time(time)); });
  if (!std::isfinite(bounds[0]) && !std::isfinite(bounds[1]))
    return;
  const Element &element = space.element;
  const int n_parts = element.dimension == 1 ? 16 : element.dimension == 2 ? 4 : 2;
  for (int part = 0; part < n_parts; ++part) {
    std::vector<double> places = element.points;
    for (double &x : places)
      x = (x + part) / n_parts;
    to_part.push_back(interpolation(element.nodes, places));
    Table &table = weights_of_part.emplace_back(interpolation(element.points, places));
    for (int i = 0; i < table.n_in; ++i)
      for (int j = 0; j < table.n_out; ++j)
        table.entries[i][j] *= element.line_weights[j] / (element.line_weights[i] * n_parts);
  }

  const Content plain = measure(values);
  const double negligible =
      0.1 * tolerance * plain.amount / static_cast<double>(space.mesh->n_global_cells());
  CellArray at_nodes;
  for (std::size_t c = 0; c < space.n_cells(); ++c) {
    space.read(c, values, at_nodes);
    CellArray at_points;
    transform(element.dimension, element.values, at_nodes.data(), at_points);
    const auto [least, largest] = std::ranges::minmax(std::span(at_points).first(element.n_points));
    const auto [low, high] = std::ranges::minmax(std::span(at_nodes).first(element.n_nodes));
    const double excess =
        std::max(bounds[0] - std::min(least, low), std::max(largest, high) - bounds[1]);
    has_kinks[c] = excess * space.map.size(space.cell(c)).volume > negligible;
  }
}

void ClippedQuadrature::add(const CellArray &values, const Weights &weights, Sums &sums) const {
  double volume = 0;
  double mass = 0;
  double amount = 0;
  double square = 0;
  const double lower = bounds[0];
  const double upper = bounds[1];
#pragma omp simd reduction(+ : volume, mass, amount, square)
  for (int i = 0; i < space.element.n_points; ++i) {
    const double raised = values[i] < lower ? lower : values[i];
    const double value = raised > upper ? upper : raised;
    volume += weights[0][i];
    mass += weights[1][i] * value;
    amount += weights[1][i] * std::abs(value);
    square += weights[0][i] * value * value;
  }
  sums = {sums[0] + volume, sums[1] + mass, sums[2] + amount, sums[3] + square};
}

void ClippedQuadrature::add_in_parts(const CellArray &at_nodes, const Weights &weights,
                                     Sums &sums) const {
  const int dimension = space.element.dimension;
  const int n = static_cast<int>(to_part.size());
  CellArray values;
  Weights part_weights;
  for (int part = 0; part < power(n, dimension); ++part) {
    const auto tables = [&](const std::vector<Table> &all) {
      return std::array{&all[part % n], &all[part / n % n], &all[part / n / n]};
    };
    transform(dimension, tables(to_part), at_nodes.data(), values);
    if (part == 0 || !space.map.is_cartesian || capacity.size() > 1)
      for (const int kind : {0, 1})
        transform(dimension, tables(weights_of_part), weights[kind].data(), part_weights[kind]);
    add(values, part_weights, sums);
  }
}

Content ClippedQuadrature::measure(const NodeVector &values) const {
  const Element &element = space.element;
  double least = std::numeric_limits<double>::infinity();
  double largest = -least;
  const auto enclose = [&](const std::span<const double> some) {
    for (const double value : some) {
      least = std::min(least, value);
      largest = std::max(largest, value);
    }
  };
  Sums sums = {};
  CellArray at_nodes;
  CellArray at_points;
  Weights weights;
  for (std::size_t c = 0; c < space.n_cells(); ++c) {
    space.read(c, values, at_nodes);
    transform(element.dimension, element.values, at_nodes.data(), at_points);
    space.weights(c, weights[0]);
    for (int i = 0; i < element.n_points; ++i)
      weights[1][i] = weights[0][i] * capacity[capacity.size() > 1 ? c * element.n_points + i : 0];
    enclose(std::span(at_nodes).first(element.n_nodes));
    enclose(std::span(at_points).first(element.n_points));
    if (has_kinks[c])
      add_in_parts(at_nodes, weights, sums);
    else
      add(at_points, weights, sums);
  }
  std::array<double, 2> extremes = {-least, largest};
  global_sum(space.communicator(), sums);
  global_max(space.communicator(), extremes);
  return {sums[0],
          sums[1],
          sums[2],
          std::sqrt(sums[3]),
          std::clamp(-extremes[0], bounds[0], bounds[1]),
          std::clamp(extremes[1], bounds[0], bounds[1])};
}

} // namespace adelm
