#include <adelm/characteristics/path_equation.h>

#include <adelm/problem/capacity.h>
#include <adelm/problem/nearby_values.h>
#include <adelm/problem/walls.h>

#include <algorithm>
#include <cmath>

namespace adelm {

PathEquation::PathEquation(const Model &model, const TraceRequest &request)
    : direction(request.stop_times.back() > request.time ? 1 : -1), model(model),
      follows_mass(request.integrals == PathIntegrals::change_of_mass),
      extends_flow(request.ignores_boundary && !model.velocity.traits.affine) {
  const bool integrates = request.integrals != PathIntegrals::none;
  measures_deviation = request.integrals == PathIntegrals::reaction_and_source_deviation;
  const bool wall_source = !model.boundary_flux.traits.zero && !measures_deviation;
  has_source = follows_mass || (integrates && (!model.source.traits.zero || wall_source));
  if (integrates && model.conservative != follows_mass &&
      (model.geographic || !model.velocity.traits.uniform || !model.capacity.is_constant()))
    dilation_factor = follows_mass ? -1 : 1;
  const bool has_decay =
      integrates && (!model.reaction.traits.zero || !model.transfer_coefficient.traits.zero ||
                     model.total_flux || dilation_factor != 0);
  n_components = model.dimension + (has_source ? 2 : has_decay ? 1 : 0);
  is_steady = model.velocity.traits.steady &&
              (n_components == model.dimension ||
               (model.source.traits.steady && model.reaction.traits.steady &&
                model.capacity.traits.steady && !model.conditions.may_hold(Condition::flux)));
}

Point PathEquation::position(const PathState &state, const int i) const {
  Point x = {};
  for (int d = 0; d < model.dimension; ++d)
    x[d] = state[d][i];
  return x;
}

void PathEquation::add_dilation(const Points &points, const PathState &flow, const double factor,
                                double *rates) const {
  PathArray dilation = {};
  find_dilation(model, points, {flow[0].data(), flow[1].data(), flow[2].data()}, dilation.data());
  for (std::size_t i = 0; i < points.size; ++i)
    rates[i] += factor * dilation[i];
}

// On a boundary with n·ε∇u + α u = g, the part of b·∇u along the conormal εn is known from that
// condition. It acts as a source |b·n| g/(n·εn) and a reaction |b·n| α/(n·εn) on a path that
// follows the rest of b, which is tangential.
void PathEquation::slide(const Wall &wall, const Point &x, const double time, const int i,
                         PathState &slopes) const {
  const int dimension = model.dimension;
  const double speed = -dot(position(slopes, i), wall.normal);
  if (speed <= 0)
    return;
  const Points here = single_point(x, time, &wall.id);
  std::array<double, 9> tensor = {};
  std::array<double *, 9> entries = {};
  for (int c = 0; c < 9; ++c)
    entries[c] = &tensor[c];
  model.diffusivity.evaluate(here, entries.data());
  Point conormal = {};
  for (int d = 0; d < dimension; ++d)
    for (int e = 0; e < dimension; ++e)
      conormal[d] +=
          wall.normal[e] * (model.diffusivity.n_components > 1 ? tensor[d * dimension + e]
                            : d == e                           ? tensor[0]
                                                               : 0);
  const double diffusivity = dot(conormal, wall.normal);
  for (int d = 0; d < dimension; ++d)
    slopes[d][i] += speed * (diffusivity > 0 ? conormal[d] / diffusivity : wall.normal[d]);
  if (diffusivity <= 0 || n_components == dimension)
    return;
  const bool has_flux = model.conditions.at(wall.id, true) == Condition::flux;
  if (is_sealed(model, wall.id) || (has_flux && model.total_flux))
    slopes[dimension][i] += speed * speed / diffusivity;
  if (!has_flux)
    return;
  double value = 0;
  model.transfer_coefficient.evaluate(here, &value);
  slopes[dimension][i] += speed * value / diffusivity;
  if (has_source && !measures_deviation) {
    model.boundary_flux.evaluate(here, &value);
    slopes[dimension + 1][i] += speed * value / diffusivity;
  }
}

void PathEquation::slopes(const Arguments &arguments, PathState &slopes) const {
  const int dimension = model.dimension;
  const int n = arguments.n;
  static constexpr PathArray zeros = {};
  Points points = {static_cast<std::size_t>(n), {}, arguments.time, arguments.times};
  for (int d = 0; d < 3; ++d)
    points.x[d] = d < dimension ? arguments.state[d].data() : zeros.data();

  PathState inside;
  if (model.geometry->is_periodic() || arguments.walls != nullptr || extends_flow) {
    for (int d = 0; d < dimension; ++d) {
      std::copy_n(points.x[d], n, inside[d].data());
      points.x[d] = inside[d].data();
    }
    model.geometry->wrap(n, {inside[0].data(), inside[1].data(), inside[2].data()});
    for (int i = 0; (arguments.walls != nullptr || extends_flow) && i < n; ++i)
      if (extends_flow || arguments.walls[i].id >= 0) {
        const Point x = model.geometry->nearest_inside(position(inside, i));
        for (int d = 0; d < dimension; ++d)
          inside[d][i] = x[d];
      }
  }

  const std::array<double *, most_path_components> out = {
      slopes[0].data(), slopes[1].data(), slopes[2].data(), slopes[3].data(), slopes[4].data()};
  evaluate_nearby(model, model.velocity, points, out.data());
  if (n_components > dimension)
    evaluate_nearby(model, model.reaction, points, &out[dimension]);
  if (has_source)
    evaluate_nearby(model, follows_mass ? model.reaction : model.source, points,
                    &out[dimension + 1]);
  for (int i = 0; arguments.walls != nullptr && i < n; ++i)
    if (arguments.walls[i].id >= 0)
      slide(arguments.walls[i], position(inside, i),
            arguments.times != nullptr ? arguments.times[i] : arguments.time, i, slopes);
  for (int i = 0; model.geographic && i < n; ++i) {
    const Point metric = model.metric({0, points.x[1][i], 0});
    for (int d = 0; d < dimension; ++d)
      out[d][i] /= metric[d];
  }
  if (dilation_factor != 0)
    add_dilation(points, slopes, dilation_factor, out[dimension]);
  for (int i = 0; has_source && i < n; ++i) {
    double &source = out[dimension + 1][i];
    if (const double decay = arguments.state[dimension][i]; decay != 0)
      source *= std::exp(std::min(-decay, 250.0)); // A stage that is too long must stay finite.
    if (measures_deviation)
      source = std::pow(source - arguments.start_source[i], 2);
  }
}

} // namespace adelm
