#include <adelm/collocation/outlet_flux.h>

#include <adelm/collocation/node_arithmetic.h>
#include <adelm/parallel/collective.h>
#include <adelm/problem/walls.h>

#include <cmath>

namespace adelm {

namespace {

std::vector<OutletFlux::Node> crossing_nodes(const NodeBatches &batches, const Motion &motion) {
  const Space &space = batches.space;
  const int n = batches.element.degree + 1;
  std::vector<OutletFlux::Node> nodes;
  for (std::size_t c = 0; c < space.n_cells(); ++c)
    for (int face = 0; face < 2 * space.model.dimension; ++face)
      if (space.map.boundary_id(space.cell(c), face) >= 0 && !motion.stays_in_boundary(c, face))
        for (int i = 0; i < batches.element.n_nodes; ++i)
          if (i / power(n, face / 2) % n == face % 2 * (n - 1))
            nodes.push_back({c, i, face});
  return nodes;
}

} // namespace

OutletFlux::OutletFlux(const NodeBatches &batches, const TransportTerms &terms,
                       const NodeArray &masses, const PathMotion &motion, const NodeArray &start)
    : nodes(crossing_nodes(batches, motion)), batches(batches), terms(terms) {
  const Space &space = batches.space;
  std::array<NodeArray, 3> all_slopes;
  for (auto &[cell, number, face, slopes] : nodes) {
    const NodeArray &diffusion = terms.diffusion[face / 2][face / 2];
    if (motion.is_doubtful[cell] || diffusion.empty() ||
        is_closed(space.model, space.map.boundary_id(space.cell(cell), face)))
      continue;
    const std::size_t place = batches.at(cell, number);
    const double duration = motion.duration_of(place);
    const double reach = std::sqrt(diffusion[place] / masses[place] * duration);
    if (!(is_shallow(reach) && motion.final_outflow(face, place) * duration > reach))
      continue;
    slopes.emplace();
    for (int d = 0; d < space.model.dimension; ++d) {
      if (all_slopes[d].empty())
        batches.add_along(d, batches.element.node_slopes, start, all_slopes[d]);
      (*slopes)[d] = all_slopes[d][place];
    }
  }
  is_anywhere = on_any_rank(space.communicator(), !all_slopes[0].empty());
}

void OutletFlux::add_to(NodeVector &load) const {
  if (!is_anywhere)
    return;
  NodeVector sums = batches.space.zero_vector();
  for (const auto &[cell, number, face, slopes] : nodes) {
    if (!slopes)
      continue;
    const std::size_t place = batches.at(cell, number);
    double flux = 0;
    for (int j = 0; j < batches.element.dimension; ++j)
      if (const NodeArray &entry = terms.diffusion[std::max(face / 2, j)][std::min(face / 2, j)];
          !entry.empty())
        flux += entry[place] * (*slopes)[j];
    batches.space.add(batches.nodes[place],
                      (face % 2 == 0 ? -flux : flux) / batches.element.node_weights[0], sums);
  }
  batches.space.numbering.compress(sums);
  add_multiple(1, sums, load.data());
}

} // namespace adelm
