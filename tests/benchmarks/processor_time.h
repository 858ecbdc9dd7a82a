#pragma once

#include <algorithm>
#include <ctime>
#include <limits>

namespace adelm {

/// The processor time of the work in seconds: the least of five rounds, each of so many runs.
template <typename Work>
double least_seconds(const int n_runs, const Work &work) {
  double least = std::numeric_limits<double>::infinity();
  for (int round = 0; round < 5; ++round) {
    const std::clock_t start = std::clock();
    for (int run = 0; run < n_runs; ++run)
      work();
    least = std::min(least, static_cast<double>(std::clock() - start));
  }
  return least / CLOCKS_PER_SEC / n_runs;
}

} // namespace adelm
