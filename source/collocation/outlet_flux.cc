#include <adelm/collocation/outlet_flux.h>

#include <adelm/collocation/node_arithmetic.h>
#include <adelm/parallel/collective.h>
#include <adelm/problem/walls.h>

#include <cmath>

namespace adelm {

namespace {

Point slopes_at(const NodeBatches &batches, const NodeArray &values, const std::size_t cell,
                const int node) {
  const int n = batches.element.degree + 1;
  Point slopes = {};
  for (int d = 0, stride = 1; d < batches.element.dimension; ++d, stride *= n)
    for (int k = 0, own = node / stride % n; k < n; ++k)
      slopes[d] += batches.element.node_slopes.entries[k][own] *
                   values[batches.at(cell, node + (k - own) * stride)];
  return slopes;
}

} // namespace

OutletFlux::OutletFlux(const NodeBatches &batches, const TransportTerms &terms,
                       const NodeArray &masses, const PathMotion &motion, const NodeArray &start)
    : batches(batches), terms(terms) {
  const Space &space = batches.space;
  const int n = batches.element.degree + 1;
  for (std::size_t c = 0; c < space.n_cells(); ++c)
    for (int face = 0; face < 2 * space.model.dimension; ++face) {
      const int id = space.map.boundary_id(space.cell(c), face);
      const int d = face / 2;
      if (id < 0 || motion.stays_in_boundary(c, face) || motion.is_doubtful[c] ||
          terms.diffusion[d][d].empty() || is_closed(space.model, id))
        continue;
      for (int i = 0; i < batches.element.n_nodes; ++i) {
        if (i / power(n, d) % n != face % 2 * (n - 1))
          continue;
        const std::size_t place = batches.at(c, i);
        const double duration = motion.duration_of(place);
        const double reach = std::sqrt(terms.diffusion[d][d][place] / masses[place] * duration);
        if (is_shallow(reach) && motion.final_outflow(face, place) * duration > reach)
          nodes.push_back({place, face, slopes_at(batches, start, c, i)});
      }
    }
  is_anywhere = on_any_rank(space.communicator(), !nodes.empty());
}

void OutletFlux::add_to(NodeVector &load) const {
  if (!is_anywhere)
    return;
  NodeVector sums = batches.space.zero_vector();
  for (const auto &[place, face, slopes] : nodes) {
    double flux = 0;
    for (int j = 0; j < batches.element.dimension; ++j)
      if (const NodeArray &entry = terms.diffusion[std::max(face / 2, j)][std::min(face / 2, j)];
          !entry.empty())
        flux += entry[place] * slopes[j];
    batches.space.add(batches.nodes[place],
                      (face % 2 == 0 ? -flux : flux) / batches.element.node_weights[0], sums);
  }
  batches.space.numbering.compress(sums);
  add_multiple(1, sums, load.data());
}

} // namespace adelm
