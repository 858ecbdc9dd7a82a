#include <adelm/meshing/refinement.h>

#include <adelm/parallel/collective.h>

#include <algorithm>
#include <cmath>

namespace adelm {

namespace {

/// The share of the allowance that the cells left alone may take.
constexpr double share_left_alone = 0.65;
constexpr int n_bins = 512;

/// Bins of half an octave below the largest indicator; bin 0 holds the smallest.
int bin_of(const double indicator, const int top_exponent) {
  int exponent = 0;
  const double mantissa = std::frexp(indicator, &exponent);
  return indicator > 0
             ? std::max(0, n_bins - 2 + 2 * (exponent - top_exponent) + (mantissa > 0.7 ? 1 : 0))
             : 0;
}

} // namespace

// Balancing adds cells that nobody can count beforehand, though never this many times as many.
bool fits_limit(const SharedCells &plan, const MeshLimits &limits, Spaces &spaces) {
  constexpr std::int64_t most_growth_by_balance = 8;
  const std::int64_t n = plan->n_global_cells();
  const std::int64_t most_balanced = limits.most_cells + limits.spare_cells;
  return n <= limits.most_cells &&
         (plan->finest_level() < 2 || n <= most_balanced / most_growth_by_balance ||
          spaces.balanced(plan)->n_global_cells() <= most_balanced);
}

Refinement refine_largest(const CellList &mesh, const std::span<const double> indicators,
                          const double allowed, const MeshLimits &limits, Spaces &spaces) {
  const std::vector<Cell> &cells = mesh.cells();
  const auto may_split = [&](const std::size_t c) { return cells[c].level < limits.finest_level; };
  std::array<double, 2> totals = {};
  auto &[open, stuck] = totals;
  double largest = 0;
  for (std::size_t c = 0; c < cells.size(); ++c) {
    (may_split(c) ? open : stuck) += indicators[c];
    largest = std::max(largest, may_split(c) ? indicators[c] : 0);
  }
  global_sum(mesh.communicator(), totals);
  if (open + stuck <= allowed)
    return {};
  Refinement result = {nullptr, stuck > 0.75 * allowed ? Limit::refinement : Limit::none};
  const double goal = std::max(allowed - stuck, stuck / 3);
  if (open <= goal)
    return result;

  int top_exponent = 0;
  std::frexp(global_max(mesh.communicator(), largest), &top_exponent);
  std::vector<double> histogram(n_bins + n_bins);
  const std::span<double> sums = std::span(histogram).first(n_bins);
  const std::span<double> counts = std::span(histogram).last(n_bins);
  std::vector<int> bins(cells.size(), -1);
  for (std::size_t c = 0; c < cells.size(); ++c)
    if (may_split(c)) {
      bins[c] = bin_of(indicators[c], top_exponent);
      sums[bins[c]] += indicators[c];
      ++counts[bins[c]];
    }
  global_sum(mesh.communicator(), histogram);

  int first = 1;
  for (double sum = sums[0]; first < n_bins - 1 && sum + sums[first] <= share_left_alone * goal;)
    sum += sums[first++];
  const int n_children = 1 << mesh.geometry().dimension();
  auto room = static_cast<double>(limits.most_cells - mesh.n_global_cells());
  for (std::vector<std::int8_t> flags(cells.size());; room /= 2) {
    int chosen = n_bins;
    double n_new = 0;
    while (chosen > first && n_new + counts[chosen - 1] * (n_children - 1) <= room)
      n_new += counts[--chosen] * (n_children - 1);
    if (n_new == 0 || (chosen > first && n_new < 0.02 * static_cast<double>(mesh.n_global_cells())))
      return {nullptr, Limit::unknowns};
    std::ranges::transform(bins, flags.begin(),
                           [&](const int bin) { return bin >= chosen ? 1 : 0; });
    if (SharedCells finer = mesh.split(flags); fits_limit(finer, limits, spaces)) {
      result.mesh = std::move(finer);
      return result;
    }
    room = std::min(room, n_new);
  }
}

} // namespace adelm
