#include <adelm/mesh/polygon.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace adelm {
namespace {

/// A triangle of less quality is flat but for rounding.
constexpr double flat = 1e-7;

double squared_distance(const Point &a, const Point &b) {
  return (a[0] - b[0]) * (a[0] - b[0]) + (a[1] - b[1]) * (a[1] - b[1]);
}

} // namespace

double doubled_area(const std::span<const Point> corners) {
  double sum = 0;
  for (std::size_t k = 2; k < corners.size(); ++k)
    sum += doubled_area(corners[0], corners[k - 1], corners[k]);
  return sum;
}

double triangle_quality(const Point &a, const Point &b, const Point &c) {
  const double squares = squared_distance(a, b) + squared_distance(b, c) + squared_distance(c, a);
  return squares > 1e-200 ? 2 * std::sqrt(3.0) * doubled_area(a, b, c) / squares : 0;
}

bool is_convex(const std::span<const Point> corners) {
  const std::size_t n = corners.size();
  for (std::size_t k = 0; k < n; ++k)
    if (!(triangle_quality(corners[k], corners[(k + 1) % n], corners[(k + 2) % n]) > flat))
      return false;
  return true;
}

// Cuts off the best ear, again and again.
std::vector<std::array<int, 3>> cut_into_triangles(const std::span<const Point> corners) {
  std::vector<int> left(corners.size());
  std::iota(left.begin(), left.end(), 0);
  std::vector<std::array<int, 3>> triangles;
  for (std::size_t n = left.size(); n >= 3; --n) {
    std::array<int, 3> best = {};
    double best_quality = flat;
    for (std::size_t k = 0; k < n; ++k) {
      const std::array ear = {left[k], left[(k + 1) % n], left[(k + 2) % n]};
      const Point &a = corners[ear[0]], &b = corners[ear[1]], &c = corners[ear[2]];
      const auto is_in_ear = [&](const int other) {
        const Point &x = corners[other];
        return std::ranges::count(ear, other) == 0 && triangle_quality(a, b, x) >= -flat &&
               triangle_quality(b, c, x) >= -flat && triangle_quality(c, a, x) >= -flat;
      };
      if (const double quality = triangle_quality(a, b, c);
          quality > best_quality && std::ranges::none_of(left, is_in_ear)) {
        best = ear;
        best_quality = quality;
      }
    }
    if (best_quality == flat)
      break;
    triangles.push_back(best);
    std::erase(left, best[1]);
  }
  return triangles;
}

} // namespace adelm
