#include <adelm/collocation/vanishing_walls.h>

#include <algorithm>
#include <cmath>

namespace adelm {

namespace {

/// Guards the promise: a coefficient vanishes if it has less than this share of its next value.
constexpr double vanishing_share = 0.2;

/// The first three nodes on a line from a wall.
struct WallLine {
  int direction;
  std::size_t first_node;
  std::array<double, 3> diffusivities;
};

std::vector<WallLine> vanishing_lines(const NodeBatches &batches, const NodePlaces &places,
                                      const TransportTerms &terms) {
  const Space &space = batches.space;
  const Model &model = space.model;
  const Element &element = space.element;
  const int n = element.degree + 1;
  std::vector<WallLine> lines;
  if (n < 3 || (model.diffusivity.traits.uniform && model.capacity.traits.uniform))
    return lines;
  for (std::size_t c = 0; c < space.n_cells(); ++c)
    for (int face = 0; face < 2 * element.dimension; ++face) {
      const int d = face / 2;
      const int id = space.map.boundary_id(space.cell(c), face);
      if (id < 0 || terms.diffusion[d][d].empty() ||
          model.conditions.at(id, false) != Condition::value)
        continue;
      const int stride = power(n, d);
      const int inwards = face % 2 == 0 ? 1 : -1;
      for (int line = 0; line < element.n_nodes / n; ++line) {
        const int first = line % stride + (line / stride * n + face % 2 * (n - 1)) * stride;
        const auto at = [&](const NodeArray &array, const int depth) {
          const std::size_t node = batches.at(c, first + inwards * depth * stride);
          return array.empty() ? 0 : array[node] / places.volumes[node];
        };
        const NodeArray &diffusion = terms.diffusion[d][d];
        // A flow that enters brings the value in without diffusion.
        if (at(diffusion, 0) < vanishing_share * at(diffusion, 1) &&
            inwards * at(terms.convection[d], 0) * element.nodes[1] < at(diffusion, 1))
          lines.push_back(
              {d, batches.at(c, first), {at(diffusion, 0), at(diffusion, 1), at(diffusion, 2)}});
      }
    }
  return lines;
}

} // namespace

double power_at_vanishing_walls(const NodeBatches &batches, const NodePlaces &places,
                                const TransportTerms &terms) {
  const std::vector<double> &nodes = batches.element.nodes;
  double largest = 0;
  for (const WallLine &line : vanishing_lines(batches, places, terms))
    largest = std::max(largest, std::log(line.diffusivities[2] / line.diffusivities[1]) /
                                    std::log(nodes[2] / nodes[1]));
  return largest;
}

void raise_at_vanishing_walls(const NodeBatches &batches, const NodePlaces &places,
                              TransportTerms &terms) {
  for (const auto &[d, node, diffusivities] : vanishing_lines(batches, places, terms))
    terms.diffusion[d][d][node] = diffusivities[1] * places.volumes[node];
}

} // namespace adelm
