#pragma once

#include <adelm/field.h>

#include <cmath>

/// Arithmetic on points, in a namespace of its own since Point is a standard type.
namespace adelm::vectors {

inline Point operator+(const Point &a, const Point &b) {
  return {a[0] + b[0], a[1] + b[1], a[2] + b[2]};
}
inline Point operator-(const Point &a, const Point &b) {
  return {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
}
inline Point operator*(const double factor, const Point &a) {
  return {factor * a[0], factor * a[1], factor * a[2]};
}
inline double inner(const Point &a, const Point &b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}
inline Point cross(const Point &a, const Point &b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}
inline double norm(const Point &a) {
  return std::sqrt(inner(a, a));
}
/// The first axis for a vector of length zero.
inline Point unit(const Point &a) {
  const double length = norm(a);
  return length > 0 ? Point{a[0] / length, a[1] / length, a[2] / length} : Point{1, 0, 0};
}

inline int longest_axis(const Point &a) {
  const int of_two = std::abs(a[1]) > std::abs(a[0]) ? 1 : 0;
  return std::abs(a[2]) > std::abs(a[of_two]) ? 2 : of_two;
}

/// The t in [0, 1] for which from + t·step is nearest to the origin.
inline double nearest_fraction(const Point &from, const Point &step) {
  const double t = -inner(from, step) / inner(step, step);
  return t > 1 ? 1 : t > 0 ? t : 0;
}

} // namespace adelm::vectors
