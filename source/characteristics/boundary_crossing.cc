#include <adelm/characteristics/boundary_crossing.h>

#include <adelm/problem/walls.h>

#include <cmath>

namespace adelm {

namespace {

Point between(const Point &a, const Point &b, const double fraction) {
  return {a[0] + fraction * (b[0] - a[0]), a[1] + fraction * (b[1] - a[1]),
          a[2] + fraction * (b[2] - a[2])};
}

/// A bound on the distance between the arc and the chord at equal times.
double bulge(const Arc &arc) {
  double largest = 0;
  for (int i = 1; i < 4; ++i) {
    Point offset = between(arc.control[0], arc.control[4], i / 4.0);
    for (int d = 0; d < 3; ++d)
      offset[d] -= arc.control[i][d];
    largest = std::max(largest, dot(offset, offset));
  }
  return std::sqrt(largest);
}

/// De Casteljau's algorithm.
std::array<Arc, 2> halves(const Arc &arc) {
  const double middle = (arc.from + arc.to) / 2;
  Arc first = {{}, arc.from, middle};
  Arc second = {arc.control, middle, arc.to};
  for (int round = 0; round < 5; ++round) {
    first.control[round] = second.control[0];
    for (int i = 0; i < 4 - round; ++i)
      second.control[i] = between(second.control[i], second.control[i + 1], 0.5);
  }
  return {first, second};
}

struct ChordTest {
  const Model &model;
  const Arc &arc;
  const Point &ignored;
  std::optional<Crossing> found;

  bool counts(const Exit &exit) {
    if (dot(exit.normal, ignored) > 0.7)
      return false;
    Crossing crossing = {std::lerp(arc.from, arc.to, exit.fraction),
                         between(arc.control[0], arc.control[4], exit.fraction), exit, 0};
    crossing.position = model.geometry->nearest_inside(crossing.position);
    Point x = crossing.position;
    model.geometry->wrap(1, {&x[0], &x[1], &x[2]});
    Point flow = {};
    const std::array<double *, 3> components = {&flow[0], &flow[1], &flow[2]};
    model.velocity.evaluate(single_point(x, crossing.time), components.data());
    crossing.normal_speed = std::abs(dot(flow, exit.normal));

    const Point metric = model.metric(x);
    for (int d = 0; d < 3; ++d)
      flow[d] *= (arc.to < arc.from ? 1 : -1) / metric[d];
    // Where u is given whatever the flow does, there is no wall to be spared a spurious inflow.
    const bool is_given = model.conditions.at(exit.boundary_id, false) == Condition::value;
    if (!is_inflow(flow, exit.normal, is_given ? 0 : exit.facet_slack,
                   model.length() / model.duration()))
      return false;
    if (!found || exit.fraction < found->exit.fraction)
      found = crossing;
    return true;
  }
};

} // namespace

Arc straight_arc(const Point &start, const Point &end, const double from, const double to) {
  Arc arc = {{}, from, to};
  for (int i = 0; i < 5; ++i)
    arc.control[i] = between(start, end, i / 4.0);
  return arc;
}

std::optional<Crossing> first_crossing(const Model &model, const Arc &arc, const double tolerance,
                                       const Point &ignored) {
  const double radius = bulge(arc);
  if (!model.geometry->may_meet_boundary(arc.control[0], arc.control[4], radius))
    return std::nullopt;
  if (radius <= tolerance) {
    ChordTest test = {model, arc, ignored, std::nullopt};
    model.geometry->first_exit(arc.control[0], arc.control[4],
                               [&test](const Exit &exit) { return test.counts(exit); });
    return test.found;
  }
  for (const Arc &half : halves(arc))
    if (auto crossing = first_crossing(model, half, tolerance, ignored))
      return crossing;
  return std::nullopt;
}

bool ends_path(const Model &model, const Crossing &crossing, const double direction) {
  const int id = crossing.exit.boundary_id;
  return direction > 0 || model.conditions.at(id, true) == Condition::value ||
         (is_sealed(model, id) && !model.has_diffusion());
}

} // namespace adelm
