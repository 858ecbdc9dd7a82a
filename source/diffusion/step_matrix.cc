#include <adelm/diffusion/step_matrix.h>

#include <adelm/parallel/collective.h>
#include <adelm/problem/capacity.h>

#include <algorithm>
#include <map>

namespace adelm {

StepMatrix::StepMatrix(const Space &space, const std::vector<CellSamples> &samples,
                       const double time, const Diffusion *diffusion, const BoundaryTerms &boundary)
    : LinearSystem(space), samples(samples), diffusion(diffusion), boundary(boundary),
      element(space.element), sum_of_cell(space.n_cells(), -1), mass_of_cell(space.n_cells(), -1) {
  if (diffusion != nullptr && space.model.has_diffusion() && !has_unit_capacity(space.model))
    collectively(space.communicator(), [&] {
      PointList points;
      for (const Cell &cell : space.mesh->cells())
        space.map.append_points(cell, Grid(element.dimension, element.points), points);
      capacity = capacities(space.model, points.at_time(time));
    });
  std::array<double, 2> totals = {};
  for (std::size_t c = 0; c < space.n_cells(); ++c) {
    totals[0] += samples[c].size.volume;
    totals[1] += samples[c].size.volume * samples[c].diffusion.rate *
                 (capacity.empty() ? 1 : capacity[c * element.n_points + element.n_points / 2]);
  }
  global_sum(space.communicator(), totals);
  mean_density = totals[1] / totals[0];

  std::map<std::pair<double, Point>, int> known;
  CellArray weights;
  for (std::size_t c = 0; c < space.n_cells(); ++c) {
    double mass = 0;
    if (space.map.is_cartesian && samples[c].own_rates.empty() && capacity.empty()) {
      mass = samples[c].diffusion.rate * samples[c].size.volume;
    } else {
      mass_weights(c, weights);
      mass_of_cell[c] = std::ssize(pointwise_mass);
      pointwise_mass.insert(pointwise_mass.end(), weights.begin(),
                            weights.begin() + element.n_points);
    }
    const Point stiffness = diffusion != nullptr ? diffusion->factors(c) : Point{};
    if (mass == 0 && stiffness == Point{})
      continue;
    const auto [entry, is_new] =
        known.try_emplace({mass, stiffness}, static_cast<int>(sums.size()));
    sum_of_cell[c] = entry->second;
    if (is_new) {
      KroneckerSum &sum = sums.emplace_back(KroneckerSum{{}, stiffness == Point{}});
      for (int d = 0; d < element.dimension; ++d)
        sum.tables[d] = combination(stiffness[d], element.stiffness,
                                    d == element.dimension - 1 ? mass : 0, element.mass);
    }
  }
}

void StepMatrix::mass_weights(const std::size_t c, CellArray &weights) const {
  space.weights(c, weights);
  for (int i = 0; i < element.n_points; ++i)
    weights[i] *=
        samples[c].rate_at(i) * (capacity.empty() ? 1 : capacity[c * element.n_points + i]);
}

void StepMatrix::multiply(const KroneckerSum &sum, const CellArray &in, CellArray &out) const {
  const int last = element.dimension - 1;
  if (sum.is_mass_alone || last == 0)
    return transform(element.dimension, last, sum.tables[last], element.mass, in.data(), out);
  // `plain` has met mass tables alone so far, and `mixed` one of the others.
  const int n_lines = element.n_nodes / (element.degree + 1);
  std::array<CellArray, 2> plain;
  std::array<CellArray, 2> mixed;
  sweep(element.mass, in.data(), n_lines, plain[0]);
  sweep(sum.tables[last], in.data(), n_lines, mixed[0]);
  if (last == 2) {
    sweep(element.mass, mixed[0].data(), sum.tables[1], plain[0].data(), n_lines, mixed[1]);
    sweep(element.mass, plain[0].data(), n_lines, plain[1]);
  }
  sweep(element.mass, mixed[last - 1].data(), sum.tables[0], plain[last - 1].data(), n_lines, out);
}

void StepMatrix::multiply(const std::size_t c, const CellArray &in, CellArray &out) const {
  if (sum_of_cell[c] >= 0)
    multiply(sums[sum_of_cell[c]], in, out);
  else
    std::fill_n(out.begin(), element.n_nodes, 0.0);
  if (mass_of_cell[c] >= 0) {
    CellArray values;
    CellArray tested;
    transform(element.dimension, element.values, in.data(), values);
    const double *weights = &pointwise_mass[mass_of_cell[c]];
    for (int i = 0; i < element.n_points; ++i)
      values[i] *= weights[i];
    transform(element.dimension, element.test_values, values.data(), tested);
    for (int i = 0; i < element.n_nodes; ++i)
      out[i] += tested[i];
  }
  if (diffusion != nullptr && !diffusion->is_separable())
    diffusion->add_product(c, in, out);
}

void StepMatrix::multiply(NodeVector &in, NodeVector &out) const {
  space.numbering.update_ghosts(in);
  space.numbering.resolve(in);
  out.assign(in.size(), 0);
  CellArray values;
  CellArray product;
  for (std::size_t c = 0; c < sum_of_cell.size(); ++c) {
    const std::span<const std::int32_t> nodes = space.nodes(c);
    for (std::size_t i = 0; i < nodes.size(); ++i)
      values[i] = in[nodes[i]];
    multiply(c, values, product);
    for (std::size_t i = 0; i < nodes.size(); ++i)
      out[nodes[i]] += product[i];
  }
  if (diffusion != nullptr)
    for (const BoundaryTerms::Face &face : boundary.faces)
      if (std::ranges::any_of(face.transfers, [](const double alpha) { return alpha != 0; })) {
        space.read(face.cell, in, values);
        boundary.trace(face, values, product);
        for (std::size_t i = 0; i < face.transfers.size(); ++i)
          product[i] *= face.transfers[i];
        boundary.add_tested(face, product.data(), out);
      }
  space.numbering.condense(out);
  space.numbering.compress(out);
}

// At hanging nodes the diagonal is lumped.
NodeVector StepMatrix::diagonal() const {
  NodeVector diagonal = space.zero_vector();
  CellArray weights;
  CellArray entries;
  for (std::size_t c = 0; c < space.n_cells(); ++c) {
    const bool as_before = c > 0 && sum_of_cell[c] == sum_of_cell[c - 1] && mass_of_cell[c] < 0 &&
                           mass_of_cell[c - 1] < 0 &&
                           (diffusion == nullptr || diffusion->is_separable());
    if (!as_before) {
      mass_weights(c, weights);
      transform(element.dimension, element.squared_values, weights.data(), entries);
      if (diffusion != nullptr)
        diffusion->add_diagonal(c, entries);
    }
    space.add(c, entries, diagonal);
  }
  add_transfers(element.squared_values, diagonal);
  space.sum(diagonal);
  return diagonal;
}

void StepMatrix::add_transfers(const Table &table, NodeVector &vector) const {
  CellArray entries;
  for (const BoundaryTerms::Face &face : boundary.faces)
    if (diffusion != nullptr && !face.transfers.empty()) {
      transform(element.dimension, face.number / 2, element.test_end[face.number % 2], table,
                face.transfers.data(), entries);
      space.add(face.cell, entries, vector);
    }
}

// Squared basis functions keep the weights positive where α varies within a cell.
NodeVector StepMatrix::weights() const {
  NodeVector sums = space.zero_vector();
  CellArray weights;
  CellArray entries;
  for (std::size_t c = 0; c < space.n_cells(); ++c) {
    mass_weights(c, weights);
    transform(element.dimension, element.squared_values, weights.data(), entries);
    for (int i = 0; i < element.n_nodes; ++i)
      sums[space.nodes(c)[i]] += entries[i];
  }
  space.numbering.compress(sums);
  return sums;
}

NodeVector StepMatrix::lumped_terms() const {
  NodeVector transfers = space.zero_vector();
  add_transfers(element.test_values, transfers);
  space.numbering.compress(transfers);
  std::ranges::transform(transfers, weights(), transfers.begin(), std::plus());
  return transfers;
}

void StepMatrix::transport(const std::size_t cell, CellTransport &terms) const {
  const Point conductances = diffusion != nullptr ? diffusion->conductances(cell) : Point{};
  for (int i = 0; i < element.n_nodes; ++i)
    for (int d = 0; d < element.dimension; ++d) {
      terms.diffusion[d][i] = conductances[d] * element.weight_of_node(i);
      terms.convection[d][i] = 0;
    }
}

} // namespace adelm
