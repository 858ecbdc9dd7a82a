#pragma once

#include <adelm/parallel/collective.h>

#include <algorithm>
#include <cmath>

namespace adelm {

/// Collective. Calls `work(first, count)` equally often on all ranks, for stretches that cover this
/// rank's items. On one rank they are short enough to stay in cache. On several, each call may
/// communicate, so their number is bounded, whatever the number of items.
template <typename Work>
void in_batches(MPI_Comm communicator, const std::size_t n_items, const std::size_t points_per_item,
                const Work &work) {
  constexpr double points_in_cache = 8192;
  constexpr double most_shared_batches = 8;
  const auto n_points = static_cast<double>(n_items * points_per_item);
  double n_batches = std::ceil(global_max(communicator, n_points) / points_in_cache);
  if (n_ranks(communicator) > 1)
    n_batches = std::min(n_batches, most_shared_batches);
  const auto n = static_cast<std::size_t>(n_batches);
  for (std::size_t batch = 0; batch < n; ++batch)
    work(batch * n_items / n, (batch + 1) * n_items / n - batch * n_items / n);
}

} // namespace adelm
