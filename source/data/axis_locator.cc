#include <adelm/data/axis_locator.h>

#include <adelm/parallel/simd.h>

#include <algorithm>
#include <cfloat>
#include <cmath>

namespace adelm {
namespace {

/// NaN gives the lower end.
double clamped(const double x, const double lower, const double upper) {
  const double above = x > lower ? x : lower;
  return above < upper ? above : upper;
}

ADELM_VECTORIZED void locate_in_equal_cells(const double origin, const double cells_per_length,
                                            const int n_cells, const std::size_t n, const double *x,
                                            int *cells, double *fractions) {
#pragma omp simd
  for (std::size_t i = 0; i < n; ++i) {
    const double position = clamped((x[i] - origin) * cells_per_length, 0, n_cells);
    const int whole = static_cast<int>(position);
    const int cell = whole < n_cells ? whole : n_cells - 1;
    cells[i] = cell;
    fractions[i] = position - cell;
  }
}

} // namespace

AxisLocator::AxisLocator(std::vector<double> ascending) : nodes(std::move(ascending)) {
  const auto n_cells = static_cast<double>(nodes.size() - 1);
  const double length = nodes.back() - nodes[0];
  const double rounding = 4 * DBL_EPSILON * std::max(std::abs(nodes[0]), std::abs(nodes.back()));
  bool is_even = true;
  for (std::size_t i = 1; i < nodes.size(); ++i) {
    inverse_widths.push_back(1 / (nodes[i] - nodes[i - 1]));
    is_even &=
        std::abs(nodes[0] + length * static_cast<double>(i) / n_cells - nodes[i]) <= rounding;
  }
  buckets_per_length = n_cells / length;
  if (is_even)
    return;

  // No bucket holds two nodes, unless that would take too many.
  const double n_buckets =
      std::ceil(std::min(length * std::ranges::max(inverse_widths), 4 * n_cells + 4096)) + 1;
  buckets_per_length = n_buckets / length;
  first_cells.resize(static_cast<std::size_t>(n_buckets) + 2);
  for (std::size_t i = 1; i + 1 < nodes.size(); ++i)
    ++first_cells[static_cast<std::size_t>((nodes[i] - nodes[0]) * buckets_per_length) + 1];
  for (std::size_t b = 1; b < first_cells.size(); ++b)
    first_cells[b] += first_cells[b - 1];
}

void AxisLocator::locate(const std::size_t n, const double *x, int *cells,
                         double *fractions) const {
  const int n_cells = static_cast<int>(inverse_widths.size());
  const double *const node = nodes.data();
  const double lower = node[0], upper = node[n_cells], scale = buckets_per_length;
  if (first_cells.empty()) {
    locate_in_equal_cells(lower, scale, n_cells, n, x, cells, fractions);
    return;
  }
  for (std::size_t i = 0; i < n; ++i) {
    const double inside = clamped(x[i], lower, upper);
    const int *const bucket = &first_cells[static_cast<int>((inside - lower) * scale)];
    int cell = bucket[0];
    if (bucket[1] - cell > 1) [[unlikely]]
      cell = std::lower_bound(node + cell + 1, node + bucket[1] + 1, inside) - node - 1;
    else
      cell += inside > node[cell + 1];
    cells[i] = cell;
    fractions[i] = (inside - node[cell]) * inverse_widths[cell];
  }
}

} // namespace adelm
