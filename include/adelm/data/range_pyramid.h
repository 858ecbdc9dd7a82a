#pragma once

#include <adelm/evaluation/evaluator.h>

#include <array>
#include <vector>

namespace adelm {

/// The extremes of values on a grid, over blocks of 2, 4, 8, … nodes a side.
class RangePyramid {
public:
  using Index = std::array<int, 3>;

  /// Value i is values[i · stride], with x running fastest. They must outlive the pyramid.
  RangePyramid(const double *values, int stride, const Index &n_nodes);

  /// Bounds of the values from node `first` to node `last`, and of a few more around a large box.
  Interval range(Index first, Index last) const;

private:
  struct Level {
    Index size;
    std::vector<Interval> blocks;
  };

  Interval scan(std::size_t level, const Index &first, const Index &last) const;

  const double *values;
  int stride;
  /// The first stands for the nodes, and has no blocks.
  std::vector<Level> levels;
};

} // namespace adelm
