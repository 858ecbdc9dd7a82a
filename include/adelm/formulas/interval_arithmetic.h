#pragma once

#include <adelm/formulas/expression_graph.h>

#include <algorithm>
#include <limits>

// Bounds are rounded to nearest, not outwards. They may be infinite, and are never NaN as long as
// no lower bound is +∞ and no upper bound −∞.

namespace adelm {

inline constexpr Interval all_numbers = {-std::numeric_limits<double>::infinity(),
                                         std::numeric_limits<double>::infinity()};

inline double width(const Interval a) {
  return a.upper - a.lower;
}
inline double midpoint(const Interval a) {
  return a.lower / 2 + a.upper / 2;
}
inline double magnitude(const Interval a) {
  return std::max(-a.lower, a.upper);
}
inline double nearest_to_zero(const Interval a) {
  return std::max(a.lower, std::min(a.upper, 0.0));
}
inline bool contains(const Interval a, const double x) {
  return a.lower <= x && x <= a.upper;
}

/// Along x, y, z or t.
inline Interval side(const Region &region, const int axis) {
  return axis == time_variable ? region.time : Interval{region.lower[axis], region.upper[axis]};
}

inline Region with_side(Region region, const int axis, const Interval span) {
  if (axis == time_variable) {
    region.time = span;
  } else {
    region.lower[axis] = span.lower;
    region.upper[axis] = span.upper;
  }
  return region;
}

inline Interval hull(const Interval a, const Interval b) {
  return {std::min(a.lower, b.lower), std::max(a.upper, b.upper)};
}

/// The interval between two numbers, in which one that has overflowed stands for all beyond.
inline Interval between(const double a, const double b) {
  constexpr double largest = std::numeric_limits<double>::max();
  return {std::min(std::min(a, b), largest), std::max(std::max(a, b), -largest)};
}

/// Zero times an infinite bound is zero.
inline double bound_product(const double a, const double b) {
  const double product = a * b;
  return product == product ? product : 0;
}

inline Interval operator-(const Interval a) {
  return {-a.upper, -a.lower};
}
inline Interval operator+(const Interval a, const Interval b) {
  return between(a.lower + b.lower, a.upper + b.upper);
}
inline Interval operator-(const Interval a, const Interval b) {
  return a + -b;
}
inline Interval operator*(const double a, const Interval b) {
  return between(bound_product(a, b.lower), bound_product(a, b.upper));
}
inline Interval operator*(const Interval a, const Interval b) {
  return hull(a.lower * b, a.upper * b);
}

Interval absolute(Interval a);
Interval square(Interval a);
Interval reciprocal(Interval a);

/// An operation's values and partial derivatives over ranges of its arguments. A jump counts as an
/// infinite derivative.
struct Image {
  Interval value;
  std::array<Interval, 3> derivative = {};
  /// True if some arguments may give NaN; the bounds hold for the others.
  bool partly_undefined = false;
  /// True if the ranges may hold a jump or a kink.
  bool broken = false;
};

Image image(const ExpressionGraph::Node &node, Interval a, Interval b, Interval c);

/// Of a constant, a variable or data.
Interval range_of_leaf(const ExpressionGraph &graph, const ExpressionGraph::Node &node,
                       const Region &region);

} // namespace adelm
