#include <adelm/data/range_pyramid.h>

#include <algorithm>
#include <cmath>

namespace adelm {
namespace {

constexpr double most_blocks_scanned = 128;

double n_between(const RangePyramid::Index &first, const RangePyramid::Index &last) {
  return (last[0] - first[0] + 1.0) * (last[1] - first[1] + 1.0) * (last[2] - first[2] + 1.0);
}

} // namespace

RangePyramid::RangePyramid(const double *values, const int stride, const Index &n_nodes)
    : values(values), stride(stride), levels{{n_nodes, {}}} {
  for (Index fine = n_nodes; n_between({1, 1, 1}, fine) > most_blocks_scanned;
       fine = levels.back().size) {
    Level coarse = {{(fine[0] + 1) / 2, (fine[1] + 1) / 2, (fine[2] + 1) / 2}, {}};
    coarse.blocks.reserve(static_cast<std::size_t>(n_between({1, 1, 1}, coarse.size)));
    for (int k = 0; k < fine[2]; k += 2)
      for (int j = 0; j < fine[1]; j += 2)
        for (int i = 0; i < fine[0]; i += 2)
          coarse.blocks.push_back(scan(levels.size() - 1, {i, j, k},
                                       {std::min(i + 1, fine[0] - 1), std::min(j + 1, fine[1] - 1),
                                        std::min(k + 1, fine[2] - 1)}));
    levels.push_back(std::move(coarse));
  }
}

Interval RangePyramid::scan(const std::size_t level, const Index &first, const Index &last) const {
  const auto &[size, blocks] = levels[level];
  Interval bounds = {HUGE_VAL, -HUGE_VAL};
  for (int k = first[2]; k <= last[2]; ++k)
    for (int j = first[1]; j <= last[1]; ++j) {
      const std::size_t row = (static_cast<std::size_t>(k) * size[1] + j) * size[0];
      for (std::size_t i = row + first[0]; i <= row + last[0]; ++i) {
        bounds.lower = std::min(bounds.lower, level == 0 ? values[i * stride] : blocks[i].lower);
        bounds.upper = std::max(bounds.upper, level == 0 ? values[i * stride] : blocks[i].upper);
      }
    }
  return bounds;
}

Interval RangePyramid::range(Index first, Index last) const {
  std::size_t level = 0;
  for (; n_between(first, last) > most_blocks_scanned; ++level)
    for (int d = 0; d < 3; ++d) {
      first[d] /= 2;
      last[d] /= 2;
    }
  return scan(level, first, last);
}

} // namespace adelm
