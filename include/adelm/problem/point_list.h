#pragma once

#include <adelm/mesh/geometry.h>

#include <array>
#include <vector>

namespace adelm {

/// Points or vectors, one array per coordinate. Coordinates beyond the dimension are zero.
struct PointList {
  std::array<std::vector<double>, 3> x;

  std::size_t size() const { return x[0].size(); }
  void resize(const std::size_t n) {
    for (auto &coordinate : x)
      coordinate.resize(n);
  }
  void push_back(const Point &point) {
    for (int d = 0; d < 3; ++d)
      x[d].push_back(point[d]);
  }
  Point operator[](const std::size_t i) const { return {x[0][i], x[1][i], x[2][i]}; }
  void set(const std::size_t i, const Point &point) {
    for (int d = 0; d < 3; ++d)
      x[d][i] = point[d];
  }

  Coordinates write(const std::size_t first = 0) {
    return {x[0].data() + first, x[1].data() + first, x[2].data() + first};
  }
  ConstCoordinates read(const std::size_t first = 0) const {
    return {x[0].data() + first, x[1].data() + first, x[2].data() + first};
  }
  Points at_time(const double time) const { return {size(), read(), time}; }
};

inline double dot(const Point &a, const Point &b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

} // namespace adelm
