#include <adelm/control/leap.h>

#include <adelm/fem/step_plan.h>

#include <algorithm>
#include <cmath>

namespace adelm {

namespace {

/// The outward velocity through a face of the box, whose id is its number, opposite a point.
double outflow(const Model &model, Point x, const int face, const double time) {
  const Region &box = model.geometry->bounding_box();
  x[face / 2] = face % 2 == 0 ? box.lower[face / 2] : box.upper[face / 2];
  Point flow = {};
  model.velocity.evaluator->evaluate(single_point(x, time),
                                     std::array{&flow[0], &flow[1], &flow[2]}.data());
  return face % 2 == 0 ? -flow[face / 2] : flow[face / 2];
}

/// Diffusion carries the influence of a wall this far, unless the flow brings in fresh values there
/// or glides along a wall that lets nothing through.
bool feels_wall(const CellMap &map, const Cell &cell, const double time, const double step,
                const double reach) {
  const Model &model = map.model;
  const Region &box = model.geometry->bounding_box();
  const std::array<Point, 2> ends = {map.point(cell, {0, 0, 0}), map.point(cell, {1, 1, 1})};
  for (int face = 0; face < 2 * model.dimension; ++face) {
    const int d = face / 2;
    if (model.periodic[d] ||
        (face % 2 == 0 ? ends[0][d] - box.lower[d] : box.upper[d] - ends[1][d]) > reach)
      continue;
    for (int corner = 0; corner < 1 << model.dimension; ++corner) {
      const double speed = outflow(
          model, {ends[corner & 1][0], ends[corner >> 1 & 1][1], ends[corner >> 2][2]}, face, time);
      const bool glides = speed == 0 && model.velocity.traits.uniform &&
                          model.conditions.at(face, false) == Condition::none;
      if (!glides && -speed * step < 3 * reach)
        return true;
    }
  }
  return false;
}

} // namespace

// A path that slides along a wall is no longer rigid.
bool boundaries_allow_leaps(const Model &model) {
  return model.diffusivity.n_components == 1 && !model.conditions.may_hold(Condition::flux) &&
         std::ranges::all_of(model.geometry->boundary_ids(), [&](const int id) {
           return model.conditions.at(id, true) == Condition::value ||
                  (model.velocity.traits.uniform && outflow(model, {}, id, model.start_time) >= 0);
         });
}

// Paths that entered have diffused for different times τ. That the exponential takes each time as
// shared by its neighbours errs by the commutator of τ with the Laplacian, 2ε∇τ·∇.
double leap_error_share(const CellMap &map, const CellSamples &samples, const double time,
                        const double step, const double wave_number) {
  if (feels_wall(map, samples.cell, time, step, 4 * std::sqrt(samples.diffusivity * step)))
    return 1;
  if (!samples.has_own_rates)
    return 0;
  double youngest = step;
  double oldest = 0;
  for (int i = 0; i < samples.n_points; ++i) {
    const double age = 1 / (stage_of_leap * samples.rate_at(i));
    youngest = std::min(youngest, age);
    oldest = std::max(oldest, age);
  }
  return 2 * samples.diffusivity * (oldest - youngest) / samples.size.longest_side * wave_number;
}

} // namespace adelm
