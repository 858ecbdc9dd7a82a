#pragma once

#include <adelm/field.h>

#include <span>
#include <vector>

namespace adelm {

// Polygons in the plane of x and y, given by their corners in turn.

/// Twice the area; negative if the corners turn clockwise.
inline double doubled_area(const Point &a, const Point &b, const Point &c) {
  return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
}
double doubled_area(std::span<const Point> corners);

/// Whether it turns anticlockwise at every corner, by more than rounding.
bool is_convex(std::span<const Point> corners);

/// Triangles that fill a polygon which turns anticlockwise, by the numbers of its corners. None
/// is flat. They fall short of filling one that crosses itself.
std::vector<std::array<int, 3>> cut_into_triangles(std::span<const Point> corners);

/// 1 for an equilateral triangle, 0 for a flat one, and negative if it turns clockwise.
double triangle_quality(const Point &a, const Point &b, const Point &c);

} // namespace adelm
