#include <adelm/meshing/directed_refinement.h>

#include <adelm/mesh/box.h>
#include <adelm/meshing/slabs.h>
#include <adelm/parallel/collective.h>

#include <algorithm>
#include <cmath>

namespace adelm {

namespace {

// All these only save time.
/// Every rank holds the trees, so beyond this many the cells are split instead.
constexpr double most_trees = 16384;
/// What lies this far below the largest error may be its pollution, and waits for the next pass.
constexpr double least_share_of_largest = 3e-4;
/// The most pieces, and graded slabs, that one pass makes of a slab, by dimension.
constexpr std::array<double, 4> most_pieces = {0, 6, 4, 3};
constexpr std::array<int, 4> most_grading = {0, 4, 3, 2};
/// An error is graded towards if it is this rough and one-sided.
constexpr double least_decay_to_grade = 0.42;
constexpr double least_lean_to_grade = 0.55;
/// Of the squares. What is not resolved at all looks rough too, and thin cells would make it stiff.
constexpr double most_excess_to_grade = 1e5;
/// By which a graded slab lowers the square of a singularity's error.
constexpr double gain_of_grading = 20;
/// A slab holds a layer well if it is this many times as thick.
constexpr double layers_per_slab = 8;
/// Cells that are split must hold less than this share of the errors for slabs to be tried.
constexpr double most_share_of_split_cells = 0.3;
constexpr double growth_by_balance = 1.5;
/// Slabs that are merged while others are cut stay this far below them in the squares, as the error
/// may gather at one end.
constexpr double level_for_merging = 0.3;
constexpr double least_pieces = 0.3;
/// The margin of an estimate falls with its error, which adds to the order.
constexpr double order_of_margin = 2;
constexpr double order_per_decay = 4.5;

bool is_graded(const CellError &error, const int d) {
  return error.decay[d] > least_decay_to_grade && std::abs(error.lean[d]) > least_lean_to_grade;
}

/// To an eighth of an octave, so that rounding errors do not steer a run.
double rounded(const double value) {
  return std::exp2(std::round(8 * std::log2(value)) / 8);
}

/// Collective. Above which the errors are to be brought down to a third of it, for a sum of
/// `allowed`.
double threshold_of(MPI_Comm communicator, const std::span<const CellError> errors,
                    const double allowed, const double largest) {
  constexpr int n_bins = 24;
  std::vector<double> thresholds;
  for (double threshold = rounded(0.7 * largest);
       thresholds.size() < n_bins && threshold > least_share_of_largest * largest; threshold *= 0.7)
    thresholds.push_back(threshold);
  std::vector<double> sums(thresholds.size());
  for (const CellError &error : errors)
    for (std::size_t i = 0; i < sums.size(); ++i)
      sums[i] += error.sum() > thresholds[i] ? thresholds[i] / 3 : error.sum();
  global_sum(communicator, sums);
  const auto enough = std::ranges::find_if(sums, [&](const double sum) { return sum <= allowed; });
  return thresholds[std::min<std::size_t>(enough - sums.begin(), sums.size() - 1)];
}

double n_trees_of(const Cuts &cuts) {
  double n = 1;
  for (const std::vector<double> &planes : cuts)
    n *= std::max(static_cast<double>(planes.size()) - 1, 1.0);
  return n;
}

} // namespace

/// Sums over the cells of each slab, and over those of them that have been split.
struct DirectedRefinement::SlabErrors {
  std::array<std::vector<CellError>, 3> along;
  double of_split_cells = 0;
};

// Errors fall at the full order only once the modes do.
double DirectedRefinement::order_for(const double decay) const {
  return decay > 0
             ? std::clamp(1 - order_per_decay * std::log(decay), 1.5, order_of_margin + style.order)
             : style.order;
}

DirectedRefinement::SlabErrors
DirectedRefinement::errors_of_slabs(const CellList &mesh,
                                    const std::span<const CellError> errors) const {
  const Geometry &box = mesh.geometry();
  SlabErrors slabs;
  for (int d = 0; d < model.dimension; ++d) {
    const std::size_t n = (*box.cuts())[d].size() - 1;
    std::vector<double> sums(4 * n + 1);
    for (std::size_t c = 0; c < errors.size(); ++c) {
      const CellError &error = errors[c];
      const double square = error.squares[d];
      const Cell &cell = mesh.cells()[c];
      double *sum = &sums[4 * static_cast<std::size_t>(box.trees().vertex(cell.tree, 0)[d])];
      if (cell.level > 0) {
        sums.back() += square;
        continue;
      }
      sum[0] += square;
      sum[1] += square * error.decay[d];
      sum[2] += square * error.lean[d];
      sum[3] += error.depth[d] > 0 ? square * std::log(error.depth[d]) : 0;
    }
    global_sum(mesh.communicator(), sums);
    slabs.of_split_cells += sums.back();
    slabs.along[d].resize(n);
    for (std::size_t i = 0; i < n; ++i)
      if (const double *sum = &sums[4 * i]; sum[0] > 0)
        slabs.along[d][i] = {
            {sum[0]}, {sum[1] / sum[0]}, {sum[2] / sum[0]}, {std::exp(sum[3] / sum[0])}};
  }
  return slabs;
}

// The fewest slabs give a sum if all have the same error θ. One with the error e and the order q
// then becomes (e/θ)^(1/(2q + 1)) slabs.
Cuts DirectedRefinement::finer_cuts(const Cuts &cuts, const SlabErrors &slabs, const double allowed,
                                    const bool may_merge) const {
  double largest = 0;
  for (const auto &along : slabs.along)
    for (const CellError &slab : along)
      largest = std::max(largest, slab.sum());
  const auto pieces = [&](const CellError &slab, const double level) {
    return std::pow(slab.sum() / level, 1 / (2 * order_for(slab.decay[0]) + 1));
  };
  const auto sum_at = [&](const double level) {
    double sum = 0;
    for (const auto &along : slabs.along)
      for (const CellError &slab : along)
        sum +=
            slab.sum() > level ? level * (style.is_bold ? pieces(slab, level) : 0.3) : slab.sum();
    return sum;
  };
  double level = rounded(0.5 * largest);
  while (level > least_share_of_largest * largest && sum_at(level) > allowed)
    level *= 0.7;

  Cuts finer;
  for (int d = 0; d < model.dimension; ++d) {
    std::vector<SlabWish> wishes(slabs.along[d].size());
    for (std::size_t i = 0; i < wishes.size(); ++i) {
      const CellError &slab = slabs.along[d][i];
      const double room = (cuts[d][i + 1] - cuts[d][i]) / thinnest_slab(cuts[d]);
      if (slab.sum() <= level && may_merge && style.widest[d] > 0)
        wishes[i].pieces = std::min(
            1.0,
            rounded(std::max({std::pow(slab.sum() / (level_for_merging * std::min(level, allowed)),
                                       1.0 / (2 * style.order + 1)),
                              least_pieces, (cuts[d][i + 1] - cuts[d][i]) / style.widest[d]})));
      if (slab.sum() <= level || room < most_pieces[1] / std::pow(grading_ratio, most_grading[1]))
        continue;
      // The tail of a front looks like a layer too, but only a boundary or a jump holds one.
      const std::size_t end = slab.lean[0] < 0 ? i : i + 1;
      const bool is_held =
          end == 0 || end == wishes.size() || std::ranges::binary_search(kept[d], cuts[d][end]);
      // What is far above the level at which this pass stops is taken further down.
      const double goal = std::min(level, std::max(allowed / 8, level * least_share_of_largest));
      if (!style.is_bold) {
        wishes[i].pieces = 2;
      } else if (is_held && is_graded(slab, 0) &&
                 (slab.depth[0] < 1 || slab.sum() < most_excess_to_grade * allowed)) {
        const double for_layer =
            std::log(layers_per_slab * slab.depth[0]) / std::log(grading_ratio);
        const double for_error = std::log(slab.sum() / goal) / std::log(gain_of_grading);
        const double n =
            std::max(std::min<double>(for_error, most_grading[model.dimension]),
                     std::min(for_layer, -std::log(room) / std::log(grading_ratio) - 1));
        wishes[i].grading =
            static_cast<int>(std::copysign(std::max(std::round(n), 1.0), slab.lean[0]));
      } else {
        wishes[i].pieces =
            rounded(std::clamp(pieces(slab, goal), 1.2, most_pieces[model.dimension]));
      }
    }
    finer[d] = planes_for(cuts[d], wishes, kept[d]);
  }
  return graded(finer);
}

std::vector<Cell> DirectedRefinement::wanted_cells(const CellList &mesh,
                                                   const std::span<const CellError> errors,
                                                   const double threshold) const {
  std::vector<Cell> wanted;
  for (std::size_t c = 0; c < errors.size(); ++c) {
    const CellError &error = errors[c];
    const Cell &cell = mesh.cells()[c];
    if (error.sum() <= threshold || cell.level >= limits.finest_level)
      continue;
    wanted.push_back(cell.child(0));
    int corner = 0;
    bool is_at_corner = style.is_bold;
    for (int d = 0; d < model.dimension; ++d) {
      corner |= error.lean[d] > 0 ? 1 << d : 0;
      is_at_corner = is_at_corner && is_graded(error, d);
    }
    double left = error.sum() / 4;
    for (Cell inner = cell.child(corner);
         is_at_corner && left > threshold &&
         inner.level < std::min(cell.level + 4, limits.finest_level);
         left /= 4)
      wanted.push_back(inner = inner.child(corner));
  }
  return wanted;
}

Cuts DirectedRefinement::graded(Cuts cuts) const {
  for (int d = 0; model.has_diffusion() && d < model.dimension; ++d)
    cuts[d] = with_gentle_grading(cuts[d]);
  return cuts;
}

SharedCells DirectedRefinement::with_cuts(const CellList &mesh, const Cuts &cuts) const {
  SharedCells trees =
      CellList::uniform(make_box(cuts, model.dimension, model.periodic), mesh.communicator(), 0);
  if (mesh.finest_level() == 0)
    return trees;
  const CellMap old_map(model, mesh.geometry());
  const CellMap new_map(model, trees->geometry());
  std::vector<Cell> wanted;
  for (const Cell &cell : mesh.cells())
    if (cell.level > 0) {
      int tree = -1;
      Point xi = {};
      trees->geometry().locate(1, single_point(old_map.point(cell, {0.5, 0.5, 0.5}), 0).x, &tree,
                               {&xi[0], &xi[1], &xi[2]});
      const double levels =
          std::log2(new_map.size({tree}).volume / old_map.size(cell).volume) / model.dimension;
      wanted.push_back(cell_at(model.dimension, tree, xi,
                               std::clamp(static_cast<int>(levels + 0.7), 0, limits.finest_level)));
    }
  return trees->split_to(wanted);
}

Refinement DirectedRefinement::finer(const CellList &mesh, const std::span<const CellError> errors,
                                     const double allowed) const {
  MPI_Comm communicator = mesh.communicator();
  std::vector<double> sums(errors.size());
  std::ranges::transform(errors, sums.begin(), &CellError::sum);
  std::array<double, 2> totals = {};
  auto &[open, stuck] = totals;
  double largest = 0;
  for (std::size_t c = 0; c < sums.size(); ++c) {
    totals[mesh.cells()[c].level < limits.finest_level ? 0 : 1] += sums[c];
    largest = std::max(largest, sums[c]);
  }
  global_sum(communicator, totals);
  largest = global_max(communicator, largest);
  if (open + stuck <= allowed)
    return {};
  const bool may_cut = limits.may_cut && mesh.geometry().cuts() != nullptr;
  if ((!may_cut && !style.is_bold) || stuck > 0.3 * allowed)
    return refine_largest(mesh, sums, allowed, limits, spaces);

  const std::vector<Cell> wanted =
      wanted_cells(mesh, errors, threshold_of(communicator, errors, allowed, largest));
  const SlabErrors slabs = may_cut ? errors_of_slabs(mesh, errors) : SlabErrors{{}, open};
  if (slabs.of_split_cells < most_share_of_split_cells * open) {
    const Cuts &old = *mesh.geometry().cuts();
    const Cuts cuts = finer_cuts(old, slabs, allowed - std::min(slabs.of_split_cells, allowed / 2),
                                 mesh.finest_level() == 0);
    // Slabs may go further in one pass, so the two are compared at halving.
    const DirectedRefinement halving(model, limits, spaces, {style.order}, kept);
    const double in_slabs =
        n_trees_of(halving.finer_cuts(old, slabs, allowed, false)) - n_trees_of(old);
    const double by_splitting = growth_by_balance * (power(2, model.dimension) - 1) *
                                global_sum(communicator, wanted.size());
    if (cuts != old && n_trees_of(cuts) <= most_trees &&
        in_slabs <= style.slab_preference * by_splitting)
      if (SharedCells plan = with_cuts(mesh, cuts); fits_limit(plan, limits, spaces))
        return {std::move(plan)};
  }
  if (style.is_bold)
    if (SharedCells plan = mesh.split_to(wanted); fits_limit(plan, limits, spaces))
      return {std::move(plan)};
  return refine_largest(mesh, sums, allowed, limits, spaces);
}

SharedCells DirectedRefinement::coarser(const CellList &mesh,
                                        const std::span<const CellError> errors,
                                        const double allowed, const CellList &coarsest) const {
  if (mesh.finest_level() > coarsest.finest_level()) {
    const double level = allowed / static_cast<double>(mesh.n_global_cells());
    const double loss = std::exp2(2 * style.order + model.dimension);
    std::vector<Cell> wanted;
    for (std::size_t c = 0; c < errors.size(); ++c) {
      const Cell &cell = mesh.cells()[c];
      const int n_spare = errors[c].sum() * loss * loss < level ? 2
                          : errors[c].sum() * loss < level      ? 1
                                                                : 0;
      wanted.push_back(cell.ancestor(std::max(cell.level - n_spare, 0)));
    }
    return CellList::uniform(mesh.shared_geometry(), mesh.communicator(), coarsest.finest_level())
        ->split_to(wanted);
  }
  if (!limits.may_cut || mesh.geometry().cuts() == nullptr)
    return std::make_shared<CellList>(mesh);

  const Cuts &old = *mesh.geometry().cuts();
  const SlabErrors slabs = errors_of_slabs(mesh, errors);
  const double level = allowed / static_cast<double>(old[0].size() + old[1].size() + old[2].size());
  Cuts cuts;
  for (int d = 0; d < model.dimension; ++d) {
    const double widest =
        model.extent(d) / static_cast<double>((*coarsest.geometry().cuts())[d].size() - 1);
    std::vector<SlabWish> wishes;
    for (std::size_t i = 0; i + 1 < old[d].size(); ++i) {
      const double pieces = std::pow(slabs.along[d][i].sum() / level, 1.0 / (2 * style.order + 1));
      wishes.push_back(
          {std::min(rounded(std::max({pieces, 0.2, (old[d][i + 1] - old[d][i]) / widest})), 1.0)});
    }
    cuts[d] = planes_for(old[d], wishes, kept[d]);
  }
  return with_cuts(mesh, graded(cuts));
}

} // namespace adelm
