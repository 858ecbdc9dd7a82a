#pragma once

#include <adelm/problem/model.h>

#include <array>
#include <optional>

namespace adelm {

/// One substep of a path, as the control points of a quartic Bézier curve.
struct Arc {
  std::array<Point, 5> control;
  /// The times at its two ends.
  double from;
  double to;
};

struct Crossing {
  double time;
  Point position;
  Exit exit;
  /// |b·n|, in the units of the velocity.
  double normal_speed;
};

Arc straight_arc(const Point &start, const Point &end, double from, double to);

/// Finds, within a length `tolerance`, where an arc first leaves the domain because the flow truly
/// crosses the boundary there. A boundary with the normal `ignored` does not count.
std::optional<Crossing> first_crossing(const Model &model, const Arc &arc, double tolerance,
                                       const Point &ignored = {});

/// True if a path in this direction of time ends at the crossing, and does not slide.
bool ends_path(const Model &model, const Crossing &crossing, double direction);

} // namespace adelm
