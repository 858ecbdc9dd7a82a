#include <adelm/fem/coarse_correction.h>

#include <adelm/parallel/collective.h>

#include <algorithm>
#include <utility>

namespace adelm {

CoarseCorrection::CoarseCorrection(const StepMatrix &matrix)
    : space(matrix.space), linear(space.map, space.forest, 1),
      embedding(interpolation(linear.element.nodes, space.element.nodes)),
      restriction(embedding.transposed()) {
  form_groups();
  NodeVector marks = space.zero_vector();
  for (const std::int32_t node : matrix.boundary.fixed_nodes)
    marks[node] = 1;
  for (const double reach : restricted(marks))
    is_fixed.push_back(reach > 0);
  multigrid.emplace(linear, assemble(matrix));
}

void CoarseCorrection::form_groups() {
  std::vector<bool> is_taken(space.numbering.n_owned + space.numbering.ghosts.size());
  for (const bool hangs : {false, true})
    for (std::size_t c = 0; c < space.n_cells(); ++c) {
      const std::size_t begin = slots.size();
      const std::span<const std::int32_t> nodes = space.nodes(c);
      for (int slot = 0; slot < space.element.n_nodes; ++slot)
        if (!is_taken[nodes[slot]] && space.hangs(c, slot) == hangs) {
          is_taken[nodes[slot]] = true;
          slots.push_back(static_cast<std::uint16_t>(slot));
        }
      if (slots.size() > begin)
        groups.push_back({c, hangs, begin, slots.size()});
    }
}

// On a hanging face both spaces list the nodes of the parent, so that neither interpolates there.
void CoarseCorrection::add_embedded(const NodeVector &values, NodeVector &fine) const {
  CellArray at_corners;
  CellArray at_nodes;
  for (const Group &group : groups) {
    if (group.hangs)
      std::ranges::transform(linear.nodes(group.cell), at_corners.begin(),
                             [&](const std::int32_t node) { return values[node]; });
    else
      linear.read(group.cell, values, at_corners);
    transform(space.element.dimension, embedding, at_corners.data(), at_nodes);
    const std::span<const std::int32_t> nodes = space.nodes(group.cell);
    for (std::size_t i = group.begin; i < group.end; ++i)
      fine[nodes[slots[i]]] += at_nodes[slots[i]];
  }
}

NodeVector CoarseCorrection::restricted(const NodeVector &fine) const {
  NodeVector sums = linear.zero_vector();
  CellArray at_corners;
  CellArray at_nodes;
  for (const Group &group : groups) {
    std::fill_n(at_nodes.begin(), space.element.n_nodes, 0.0);
    const std::span<const std::int32_t> nodes = space.nodes(group.cell);
    for (std::size_t i = group.begin; i < group.end; ++i)
      if (nodes[slots[i]] < space.numbering.n_owned)
        at_nodes[slots[i]] = fine[nodes[slots[i]]];
    transform(space.element.dimension, restriction, at_nodes.data(), at_corners);
    if (group.hangs)
      for (int corner = 0; corner < linear.element.n_nodes; ++corner)
        sums[linear.nodes(group.cell)[corner]] += at_corners[corner];
    else
      linear.add(group.cell, at_corners, sums);
  }
  linear.shared.sum(sums);
  return sums;
}

// Column by column, from the products of the step matrix with the basis functions of a cell.
std::vector<SparseRow> CoarseCorrection::assemble(const StepMatrix &matrix) const {
  const Element &element = space.element;
  std::vector<SparseRow> rows(is_fixed.size());
  for (SparseRow &row : rows) {
    row.columns.reserve(power(3, element.dimension));
    row.values.reserve(power(3, element.dimension));
  }
  NodeVector unit = linear.zero_vector();
  NodeVector column = unit;
  const auto add_cell = [&](const std::size_t c, const auto &multiply) {
    CellArray at_corners;
    CellArray in;
    CellArray out;
    const std::span<const std::int32_t> nodes = linear.nodes(c);
    for (auto node = nodes.begin(); node != nodes.end(); ++node) {
      // A cell as wide as a periodic direction has its nodes twice.
      if (is_fixed[*node] || std::find(nodes.begin(), node, *node) != node)
        continue;
      unit[*node] = 1;
      linear.read(c, unit, at_corners);
      unit[*node] = 0;
      transform(element.dimension, embedding, at_corners.data(), in);
      multiply(in, out);
      transform(element.dimension, restriction, out.data(), at_corners);
      linear.add(c, at_corners, column);
      for (const std::int32_t other : nodes)
        if (const double entry = std::exchange(column[other], 0); !is_fixed[other])
          rows[*node].add(other, entry);
    }
  };

  for (std::size_t c = 0; c < space.n_cells(); ++c)
    add_cell(c, [&](const CellArray &in, CellArray &out) { matrix.multiply(c, in, out); });
  for (const BoundaryTerms::Face &face : matrix.boundary.faces)
    if (matrix.diffusion != nullptr && !face.transfers.empty())
      add_cell(face.cell, [&](const CellArray &in, CellArray &out) {
        CellArray at_points;
        matrix.boundary.trace(face, in, at_points);
        for (std::size_t i = 0; i < face.transfers.size(); ++i)
          at_points[i] *= face.transfers[i];
        transform(element.dimension, face.number / 2, element.test_end[face.number % 2],
                  element.test_values, at_points.data(), out);
      });

  // A fixed node keeps a row of its own, on the scale of the others.
  double scale = 0;
  for (const SparseRow &row : rows)
    for (const double value : row.values)
      scale = std::max(scale, value);
  scale = global_max(space.communicator(), scale);
  for (std::int32_t node = 0; node < linear.numbering.n_owned; ++node)
    if (is_fixed[node])
      rows[node].add(node, scale > 0 ? scale : 1);
  return rows;
}

void CoarseCorrection::add(const NodeVector &residual, NodeVector &result) const {
  const auto clear_fixed = [&](NodeVector &values) {
    for (std::size_t node = 0; node < values.size(); ++node)
      if (is_fixed[node])
        values[node] = 0;
  };
  NodeVector right_hand_side = restricted(residual);
  clear_fixed(right_hand_side);
  NodeVector correction = linear.zero_vector();
  multigrid->cycle(right_hand_side, correction);
  clear_fixed(correction);
  linear.shared.sum(correction); // The ghosts are zero so far.
  add_embedded(correction, result);
}

} // namespace adelm
