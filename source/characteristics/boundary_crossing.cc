#include <adelm/characteristics/boundary_crossing.h>

#include <adelm/parallel/simd.h>
#include <adelm/problem/walls.h>

#include <cmath>

namespace adelm {

namespace {

Point between(const Point &a, const Point &b, const double fraction) {
  return {a[0] + fraction * (b[0] - a[0]), a[1] + fraction * (b[1] - a[1]),
          a[2] + fraction * (b[2] - a[2])};
}

/// A part of an arc, with each control point padded for one register.
struct Piece {
  Point end(const int i) const {
    const auto &x = control[4 * i];
    return {x[0], x[1], x[2]};
  }
  Lanes &lanes(const int i) { return *reinterpret_cast<Lanes *>(control[i].data()); }

  std::array<std::array<double, n_lanes>, 5> control;
  double from;
  double to;
  /// A bound on the distance between the arc and the chord at equal times.
  double bulge;
};

void find_bulge(Piece &piece) {
  double largest = 0;
  for (int i = 1; i < 4; ++i) {
    const Lanes offset =
        piece.lanes(0) + i / 4.0 * (piece.lanes(4) - piece.lanes(0)) - piece.lanes(i);
    const Lanes squares = offset * offset;
    largest = std::max(largest, squares[0] + squares[1] + squares[2]);
  }
  piece.bulge = std::sqrt(largest);
}

ADELM_VECTORIZED void take_whole(const Arc &arc, Piece &piece) {
  for (int i = 0; i < 5; ++i)
    piece.lanes(i) = Lanes{arc.control[i][0], arc.control[i][1], arc.control[i][2], 0};
  piece.from = arc.from;
  piece.to = arc.to;
  find_bulge(piece);
}

/// De Casteljau's algorithm. The piece becomes its own second half.
ADELM_VECTORIZED void halve(Piece &piece, Piece &first) {
  first.from = piece.from;
  first.to = piece.from = (piece.from + piece.to) / 2;
  for (int round = 0; round < 5; ++round) {
    first.lanes(round) = piece.lanes(0);
    for (int i = 0; i < 4 - round; ++i)
      piece.lanes(i) += 0.5 * (piece.lanes(i + 1) - piece.lanes(i));
  }
  find_bulge(first);
  find_bulge(piece);
}

/// Each halving quarters the bulge, so that rounding is reached long before.
constexpr int most_halvings = 40;

struct ChordTest {
  const Model &model;
  const Piece &arc;
  const Point &ignored;
  std::optional<Crossing> found;

  bool counts(const Exit &exit) {
    if (dot(exit.normal, ignored) > 0.7)
      return false;
    Crossing crossing = {std::lerp(arc.from, arc.to, exit.fraction),
                         between(arc.end(0), arc.end(1), exit.fraction), exit, 0};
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

// The pieces wait on a stack, with the earliest on top.
std::optional<Crossing> first_crossing(const Model &model, const Arc &arc, const double tolerance,
                                       const Point &ignored) {
  std::array<Piece, most_halvings + 1> pieces;
  take_whole(arc, pieces[0]);
  std::optional<Crossing> found;
  for (int top = 0; top >= 0 && !found;) {
    Piece &piece = pieces[top];
    if (!model.geometry->may_meet_boundary(piece.end(0), piece.end(1), piece.bulge)) {
      --top;
    } else if (piece.bulge > tolerance && top < most_halvings) {
      halve(piece, pieces[++top]);
    } else {
      ChordTest test = {model, piece, ignored, std::nullopt};
      model.geometry->first_exit(piece.end(0), piece.end(1),
                                 [&test](const Exit &exit) { return test.counts(exit); });
      found = test.found;
      --top;
    }
  }
  return found;
}

bool ends_path(const Model &model, const Crossing &crossing, const double direction) {
  const int id = crossing.exit.boundary_id;
  return direction > 0 || model.conditions.at(id, true) == Condition::value ||
         (is_sealed(model, id) && !model.has_diffusion());
}

} // namespace adelm
