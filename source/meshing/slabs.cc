#include <adelm/meshing/slabs.h>

#include <algorithm>
#include <cassert>
#include <cmath>

namespace adelm {

namespace {

/// A slab that asks for more than this share of itself is left as it is.
constexpr double most_pieces_to_merge = 0.6;
/// A plane that comes within this share of a slab replaces the slab's own.
constexpr double share_to_replace = 0.25;
/// Guards the promise: the first node of the wider slab then lies within about two thin ones.
constexpr double most_ratio_of_neighbours = 24;

enum class Kind { fewer, same, more, graded };

Kind kind_of(const SlabWish &wish) {
  return wish.grading != 0                    ? Kind::graded
         : wish.pieces > 1                    ? Kind::more
         : wish.pieces < most_pieces_to_merge ? Kind::fewer
                                              : Kind::same;
}

/// Appends the planes after the first, so that each new slab gets the same count of pieces.
void share_out(const std::span<const double> planes, const std::span<const SlabWish> wishes,
               std::vector<double> &result) {
  double total = 0;
  for (const SlabWish &wish : wishes)
    total += wish.pieces;
  const double n = std::ceil(total - 1e-9);
  double before = 0;
  double next = 1;
  for (std::size_t i = 0; i < wishes.size(); before += wishes[i++].pieces)
    if (n == static_cast<double>(wishes.size())) {
      if (i > 0)
        result.push_back(planes[i]);
    } else {
      for (; next < n && next * total / n <= before + wishes[i].pieces; ++next)
        result.push_back(
            std::lerp(planes[i], planes[i + 1], (next * total / n - before) / wishes[i].pieces));
    }
  result.push_back(planes.back());
}

} // namespace

double thinnest_slab(const std::span<const double> planes) {
  return 1e-12 * std::max({-planes.front(), planes.back(), planes.back() - planes.front()});
}

std::vector<double> planes_for(const std::span<const double> planes,
                               const std::span<const SlabWish> wishes,
                               const std::span<const double> kept) {
  assert(planes.size() == wishes.size() + 1);
  std::vector<double> result = {planes.front()};
  for (std::size_t first = 0, end = 1; first < wishes.size(); first = end++) {
    const Kind kind = kind_of(wishes[first]);
    if (kind == Kind::fewer || kind == Kind::more) {
      while (end < wishes.size() && kind_of(wishes[end]) == kind &&
             !std::ranges::binary_search(kept, planes[end]))
        ++end;
      share_out(planes.subspan(first, end - first + 1), wishes.subspan(first, end - first), result);
      continue;
    }
    const int grading = wishes[first].grading;
    const double width = planes[end] - planes[first];
    for (int i = grading; i < 0; ++i)
      result.push_back(planes[first] + width * std::pow(grading_ratio, -i));
    for (int i = 1; i <= grading; ++i)
      result.push_back(planes[end] - width * std::pow(grading_ratio, i));
    result.push_back(planes[end]);
  }
  return result;
}

std::vector<double> with_gentle_grading(const std::span<const double> planes) {
  std::vector<double> result(planes.begin(), planes.end());
  for (int direction = 0; direction < 2; ++direction) {
    for (std::size_t i = 1; i + 1 < result.size(); ++i) {
      const double thin = result[i] - result[i - 1];
      if ((result[i + 1] - result[i]) / thin > most_ratio_of_neighbours)
        result.insert(result.begin() + static_cast<std::ptrdiff_t>(i + 1),
                      result[i] + most_ratio_of_neighbours / 3 * thin);
    }
    std::ranges::reverse(result);
  }
  return result;
}

std::vector<double> with_planes(std::vector<double> planes, const std::span<const double> kept) {
  const double thinnest = thinnest_slab(planes);
  for (const double plane : kept) {
    const auto above = std::ranges::upper_bound(planes, plane);
    if (above == planes.begin() || above == planes.end())
      continue;
    const auto nearest = *above - plane < plane - above[-1] ? above : above - 1;
    const double distance = std::abs(*nearest - plane);
    const bool may_go = nearest != planes.begin() && nearest != planes.end() - 1 &&
                        !std::ranges::binary_search(kept, *nearest);
    if (may_go && distance < share_to_replace * (*above - above[-1]))
      *nearest = plane;
    else if (distance > thinnest)
      planes.insert(above, plane);
  }
  return planes;
}

} // namespace adelm
