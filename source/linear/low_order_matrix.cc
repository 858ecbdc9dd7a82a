#include <adelm/linear/low_order_matrix.h>

#include <algorithm>
#include <cmath>

namespace adelm {

namespace {

/// A hanging node counts as its nearest master, which keeps the signs of an M-matrix.
std::int32_t stand_in(const NodeNumbering &numbering, const std::int32_t node) {
  const auto masters = numbering.masters(node);
  return masters.empty()
             ? node
             : std::ranges::max_element(masters, {}, &NodeNumbering::Master::weight)->node;
}

} // namespace

std::vector<MatrixEntry> low_order_matrix(const LinearSystem &system) {
  const Space &space = system.space;
  const Element &element = space.element;
  const int n = element.degree + 1;
  NodeVector diagonal = system.lumped_terms();
  for (std::int32_t node = 0; node < space.numbering.n_local; ++node)
    diagonal[node] = node < space.numbering.n_owned ? std::max(diagonal[node], 0.0) : 0;

  std::vector<MatrixEntry> entries;
  entries.reserve(diagonal.size() +
                  2 * element.dimension * space.n_cells() * element.n_nodes / n * (n - 1));
  LinearSystem::CellTransport terms;
  for (std::size_t c = 0; c < space.n_cells(); ++c) {
    system.transport(c, terms);
    for (int d = 0, stride = 1; d < element.dimension; ++d, stride *= n)
      for (int i = 0; i < element.n_nodes; ++i) {
        const int k = i / stride % n;
        if (k == n - 1)
          continue;
        const auto between = [&](const CellArray &values) {
          return (values[i] / element.node_weights[k] +
                  values[i + stride] / element.node_weights[k + 1]) /
                 2;
        };
        const double conductance =
            between(terms.diffusion[d]) / (element.nodes[k + 1] - element.nodes[k]);
        const double flow = between(terms.convection[d]);
        const std::int32_t lower = stand_in(space.numbering, space.nodes(c)[i]);
        const std::int32_t upper = stand_in(space.numbering, space.nodes(c)[i + stride]);
        const auto couple = [&](const std::int32_t row, const std::int32_t column, double value) {
          diagonal[row] += value;
          entries.push_back({row, column, -value});
        };
        couple(lower, upper, conductance + std::max(-flow, 0.0));
        couple(upper, lower, conductance + std::max(flow, 0.0));
      }
  }
  for (std::int32_t node = 0; node < space.numbering.n_local; ++node)
    entries.push_back({node, node, diagonal[node]});
  return entries;
}

} // namespace adelm
