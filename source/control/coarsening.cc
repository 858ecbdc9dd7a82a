#include <adelm/control/coarsening.h>

#include <adelm/parallel/collective.h>
#include <adelm/parallel/exchange.h>

#include <algorithm>
#include <cmath>

namespace adelm {

namespace {

struct Family {
  Cell parent;
  /// The number of its first child.
  std::size_t first;
  double zeta;
};

/// From the nodes of one half to those nodes of the whole that lie in it.
Table to_parent(const Element &element, const int half) {
  std::vector<double> places = element.nodes;
  for (double &x : places)
    x = 2 * x - half;
  Table table = interpolation(element.nodes, places);
  for (int out = 0; out <= element.degree; ++out)
    if ((2 * out > element.degree) != (half == 1))
      for (int in = 0; in <= element.degree; ++in)
        table.entries[in][out] = 0;
  return table;
}

void transform_child(const Element &element, const std::array<Table, 2> &by_half, const int child,
                     const CellArray &in, CellArray &out) {
  transform(element.dimension,
            {&by_half[child & 1], &by_half[child >> 1 & 1], &by_half[child >> 2 & 1]}, in.data(),
            out);
}

double zeta_of_family(const EnergyTrial &trial, const std::array<Table, 2> &to_parents,
                      const std::size_t first) {
  const Space &space = trial.space;
  const Element &element = space.element;
  CellArray interpolant;
  CellArray own;
  CellArray work;
  std::fill_n(interpolant.begin(), element.n_nodes, 0.0);
  for (int child = 0; child < element.n_corners; ++child) {
    space.read(first + child, trial.solution.values, own);
    transform_child(element, to_parents, child, own, work);
    for (int i = 0; i < element.n_nodes; ++i)
      interpolant[i] += work[i];
  }

  double zeta = 0;
  CellArray weights;
  for (int child = 0; child < element.n_corners; ++child) {
    space.read(first + child, trial.solution.values, own);
    transform_child(element, element.to_half, child, interpolant, work);
    for (int i = 0; i < element.n_nodes; ++i)
      own[i] -= work[i];
    zeta += trial.plan.step() * trial.equation.diffusion.energy(first + child, own);
    transform(element.dimension, element.values, own.data(), work);
    space.weights(first + child, weights);
    for (int i = 0; i < element.n_points; ++i)
      zeta += weights[i] * work[i] * work[i];
  }
  return zeta;
}

std::vector<Family> families(const EnergyTrial &trial, const int coarsest_level) {
  const Space &space = trial.space;
  const std::array<Table, 2> to_parents = {to_parent(space.element, 0),
                                           to_parent(space.element, 1)};
  std::vector<Family> found;
  for (std::size_t first = 0, last = space.element.n_corners - 1; last < space.n_cells();
       ++first, ++last)
    if (const Cell &cell = space.cell(first); cell.level > coarsest_level &&
                                              cell.child_number() == 0 &&
                                              space.cell(last).parent() == cell.parent() &&
                                              space.cell(last).child_number() == int(last - first))
      found.push_back({cell.parent(), first, zeta_of_family(trial, to_parents, first)});
  return found;
}

/// Keeps whole octaves of ζ, from the least on.
void keep_least(MPI_Comm communicator, const double allowed, std::vector<Family> &candidates) {
  std::array<double, 64> sums = {};
  const auto octave = [&](const Family &family) {
    return static_cast<std::size_t>(
        std::clamp(std::log2(family.zeta / allowed) + sums.size(), 0.0, sums.size() - 1.0));
  };
  for (const Family &family : candidates)
    sums[octave(family)] += family.zeta;
  global_sum(communicator, sums);
  std::size_t n_octaves = 0;
  for (double sum = 0; n_octaves < sums.size() && sum + sums[n_octaves] <= allowed;)
    sum += sums[n_octaves++];
  std::erase_if(candidates, [&](const Family &family) { return octave(family) >= n_octaves; });
}

} // namespace

Coarsening coarsen_least(const EnergyTrial &trial, Spaces &spaces, const double allowed,
                         const int coarsest_level) {
  const Space &space = trial.space;
  const int dimension = space.element.dimension;
  if (allowed == 0)
    return {};
  std::vector<Family> merged = families(trial, coarsest_level);
  keep_least(space.communicator(), allowed, merged);
  std::vector<Cell> wanted = space.mesh->cells();
  for (const Family &family : merged)
    std::fill_n(&wanted[family.first], space.element.n_corners, family.parent);
  SharedCells coarser = spaces.balanced(
      CellList::uniform(space.mesh->shared_geometry(), space.communicator(), 0)->split_to(wanted));
  if (coarser->n_global_cells() == space.mesh->n_global_cells())
    return {};

  // Balancing keeps some of the families, and the others may now be on another rank.
  Parcels<Family> outgoing;
  for (const Family &family : merged)
    outgoing[coarser->owner(family.parent.key(dimension))].push_back(family);
  const std::vector<Cell> &cells = coarser->cells();
  std::vector<double> parts(cells.size());
  for (const auto &[rank, parcel] : exchange(space.communicator(), outgoing))
    for (const Family &family : parcel) {
      if (const std::size_t c = coarser->find(family.parent.key(dimension));
          cells[c] == family.parent)
        parts[c] = family.zeta;
    }
  return {std::move(coarser), {space.communicator(), std::move(parts)}};
}

} // namespace adelm
