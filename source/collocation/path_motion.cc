#include <adelm/collocation/path_motion.h>

#include <adelm/collocation/node_arithmetic.h>
#include <adelm/parallel/collective.h>
#include <adelm/problem/survey.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace adelm {

namespace {

/// The clock of a node that enters at the very end must not stand quite still.
constexpr double slowest_clock = 1e-6;
/// A mesh that has changed a node's volume by more than this has folded, or nearly so.
constexpr double most_volume_change = 30;

/// Collective. True if the flow only shifts the mesh, or turns it where diffusion has no direction.
bool keeps_equation(const Model &model, const Interval step) {
  constexpr double rounding_of_rates = 1e-9;
  const Traits &flow = model.velocity.traits;
  if (model.geographic || flow.uniform || !flow.affine || !flow.steady ||
      model.diffusivity.n_components > 1)
    return flow.uniform && !model.geographic;
  const FlowRates rates = largest_flow_rates(model, step);
  return rates.strain <= rounding_of_rates * rates.gradient;
}

} // namespace

std::vector<double> PathMotion::stop_times(const Interval step, const int degree) {
  std::vector<double> stops;
  for (int j = 1; j <= degree; ++j)
    stops.push_back(
        std::lerp(step.upper, step.lower, (1 - std::cos(std::numbers::pi * j / degree)) / 2));
  return stops;
}

PathMotion::PathMotion(const NodeBatches &batches, Tracer &tracer, Plan given)
    : Motion(batches), plan(std::move(given)), is_doubtful(batches.n_slots()),
      model(batches.space.model), times(stop_times(plan.step, plan.degree)),
      final_rates(weights_at(plan.step.upper, true)),
      is_rigid(!plan.fade && keeps_equation(model, plan.step)), mesh_points(places.x),
      mesh_volumes(places.volumes) {
  if (!is_rigid)
    unmoved_jacobian = mesh_jacobian();
  trace(tracer);
  find_staying_faces();
  const bool feels_walls =
      model.conditions.may_hold(Condition::value) &&
      on_any_rank(model.communicator,
                  std::ranges::any_of(staying_faces, [](int faces) { return faces != 0; }));
  const auto is_uniform = [](const Coefficient *field) { return field->traits.uniform; };
  has_effect = !is_rigid || (feels_walls && !model.boundary_value.traits.uniform) ||
               !std::ranges::all_of(std::array{&model.capacity, &model.diffusivity, &model.reaction,
                                               &model.source, &model.boundary_flux,
                                               &model.transfer_coefficient},
                                    is_uniform);
}

void PathMotion::trace(Tracer &tracer) {
  const std::size_t n = batches.size();
  std::vector<double> scales(n);
  CellArray share;
  for (std::size_t slot = 0; slot < batches.n_slots(); ++slot) {
    std::fill_n(share.begin(), batches.element.n_nodes,
                batches.space.map.share(batches.cell(slot)));
    batches.write(slot, share, scales);
  }
  const auto follow = [&](const PointList &starts, std::span<const double> sizes,
                          bool ignores_boundary, Paths &result) {
    model.with_fields([&] {
      tracer.trace({starts,
                    sizes,
                    plan.step.upper,
                    times,
                    PathIntegrals::none,
                    plan.accuracy,
                    {},
                    ignores_boundary},
                   result);
    });
  };
  follow(mesh_points, scales, false, paths);

  // A path that met the boundary is continued beyond it, so that the mesh stays smooth.
  std::vector<std::size_t> cut = paths.slid;
  for (Paths::End &end : paths.ends) {
    cut.push_back(end.path);
    end.n_stops_passed = 0;
    if (!plan.fade) {
      clocks.resize(n, 1);
      clocks[end.path] = std::max(
          (plan.step.upper - end.time) / (plan.step.upper - plan.step.lower), slowest_clock);
    }
  }
  PointList starts;
  std::vector<double> sizes;
  for (const std::size_t path : cut) {
    starts.push_back(mesh_points[path]);
    sizes.push_back(scales[path]);
  }
  Paths beyond;
  follow(starts, sizes, true, beyond);

  NodeArray shares;
  for (std::size_t i = 0; plan.fade && i < n; ++i)
    shares.push_back(plan.fade(mesh_points[i]));
  displacements.resize(times.size());
  for (std::size_t j = 0; j < times.size(); ++j)
    for (int d = 0; d < model.dimension; ++d) {
      NodeArray &moved = displacements[j][d];
      if (j + 1 < times.size())
        moved = std::move(paths.stops[j].feet.x[d]);
      else
        moved = paths.stops[j].feet.x[d];
      for (std::size_t i = 0; i < cut.size(); ++i)
        moved[cut[i]] = beyond.stops[j].feet.x[d][i];
      add_multiple(-1, mesh_points.x[d], moved.data());
      if (plan.fade)
        multiply(shares, moved);
    }
  paths.stops.erase(paths.stops.begin(), paths.stops.end() - 1);
  if (plan.fade) {
    paths.ends.clear();
    paths.slid.clear();
    paths.stops[0].feet = mesh_points;
    for (int d = 0; d < model.dimension; ++d)
      add_multiple(1, displacements.back()[d], paths.stops[0].feet.x[d].data());
  }

  const auto slot_of = [&](const std::size_t i) {
    return i / batches.batch_size() * n_lanes + i % n_lanes;
  };
  for (const std::size_t path : paths.slid)
    is_doubtful[slot_of(path)] = true;
  std::vector<bool> has_clocks(batches.n_slots());
  for (const Paths::End &end : paths.ends)
    has_clocks[slot_of(end.path)] = true;
  for (std::size_t slot = 0; slot < has_clocks.size(); ++slot)
    if (has_clocks[slot])
      slots_with_clocks.push_back(slot);
}

// Only in a box is a boundary the same all along.
void PathMotion::find_staying_faces() {
  const Space &space = batches.space;
  const int n = batches.element.degree + 1;
  staying_faces.assign(space.n_cells(), 0);
  for (std::size_t c = 0; !plan.fade && c < space.n_cells(); ++c)
    for (int face = 0; face < 2 * model.dimension; ++face) {
      if (space.map.boundary_id(space.cell(c), face) < 0)
        continue;
      const int d = face / 2;
      const double slack = 1e-6 * model.extent(d) * space.map.share(space.cell(c));
      bool stays = model.is_box || model.velocity.traits.zero;
      for (int i = 0; stays && i < batches.element.n_nodes; ++i)
        if (i / power(n, d) % n == face % 2 * (n - 1))
          stays = std::ranges::all_of(displacements, [&](const auto &moved) {
            return std::abs(moved[d][batches.at(c, i)]) <= slack;
          });
      staying_faces[c] |= stays ? 1 << face : 0;
    }
}

// The Lagrange polynomials on the stops and the end of the step, where nothing is displaced.
PathMotion::Weights PathMotion::weights_at(const double time, const bool of_rate) const {
  const double per_step = 1 / (plan.step.upper - plan.step.lower);
  Weights weights(times.size());
  for (std::size_t j = 0; j < times.size(); ++j) {
    double value = 1;
    double rate = 0;
    double scale = 1;
    for (std::size_t i = 0; i < times.size(); ++i) {
      const double root = i == j ? plan.step.upper : times[i];
      const double factor = (time - root) * per_step;
      rate = rate * factor + value;
      value *= factor;
      scale *= (times[j] - root) * per_step;
    }
    weights[j] = (of_rate ? rate * per_step : value) / scale;
  }
  return weights;
}

double PathMotion::final_outflow(const int face, const std::size_t node) const {
  const int direction = face / 2;
  const Point metres = model.metric(places.x[node]);
  double pace = 0;
  for (int d = 0; d < model.dimension; ++d)
    for (std::size_t j = 0; j < final_rates.size() && !places.inverse[direction][d].empty(); ++j)
      pace += places.inverse[direction][d][node] * metres[d] * final_rates[j] *
              displacements[j][d][node];
  return face % 2 == 0 ? -pace : pace;
}

Point PathMotion::place_of(const std::size_t node, const double time) const {
  const Weights weights = weights_at(time);
  Point x = mesh_points[node];
  for (int d = 0; d < model.dimension; ++d)
    for (std::size_t j = 0; j < weights.size(); ++j)
      x[d] += weights[j] * displacements[j][d][node];
  return x;
}

std::array<NodeArray, 3> PathMotion::combined(const Weights &weights) const {
  std::array<NodeArray, 3> sums;
  for (int d = 0; d < model.dimension; ++d) {
    sums[d].resize(batches.size());
    for (std::size_t j = 0; j < weights.size(); ++j)
      add_multiple(weights[j], displacements[j][d], sums[d].data());
  }
  return sums;
}

// Each node needs the Jacobian at its own time, with its neighbours at that same time.
void PathMotion::use_own_times(const std::size_t slot, std::array<NodeArray, 3> &moved,
                               NodeMatrix &jacobian) const {
  const Element &element = batches.element;
  const int n = element.degree + 1;
  for (int i = 0; i < element.n_nodes; ++i) {
    const std::size_t node = batches.at(slot, i);
    if (clocks[node] == 1)
      continue;
    const Weights weights = weights_at(places.own_times[node]);
    for (int d = 0; d < model.dimension; ++d) {
      const auto displacement = [&](const std::size_t of) {
        double sum = 0;
        for (std::size_t j = 0; j < weights.size(); ++j)
          sum += weights[j] * displacements[j][d][of];
        return sum;
      };
      moved[d][node] = displacement(node);
      for (int e = 0, stride = 1; !is_rigid && e < model.dimension; ++e, stride *= n) {
        const int k = i / stride % n;
        double slope = unmoved_jacobian[d][e].empty() ? 0 : unmoved_jacobian[d][e][node];
        for (int other = 0; other < n; ++other)
          slope += element.node_slopes.entries[other][k] *
                   displacement(batches.at(slot, i + (other - k) * stride));
        jacobian[d][e][node] = slope;
      }
    }
  }
}

// Coarse cells where nothing happens cannot follow the flow. There the unmoved mesh stands in,
// which keeps the equation stable; what it costs elsewhere is charged.
void PathMotion::mend_folds(NodeMatrix &jacobian) {
  bool is_mended = false;
  for (std::size_t node = 0; node < batches.size(); ++node)
    if (const double volume = places.volumes[node];
        !(volume < most_volume_change * mesh_volumes[node] &&
          most_volume_change * volume > mesh_volumes[node])) {
      is_mended = true;
      is_doubtful[node / batches.batch_size() * n_lanes + node % n_lanes] = true;
      for (int d = 0; d < model.dimension; ++d)
        for (int e = 0; e < model.dimension; ++e)
          jacobian[d][e][node] = unmoved_jacobian[d][e].empty() ? 0 : unmoved_jacobian[d][e][node];
    }
  if (is_mended)
    places.invert(batches, jacobian);
}

void PathMotion::go_to(const double time) {
  places.time = time;
  places.own_times.resize(clocks.size());
  for (std::size_t node = 0; node < clocks.size(); ++node)
    places.own_times[node] = plan.step.upper - clocks[node] * (plan.step.upper - time);
  if (!has_effect)
    return;

  std::array<NodeArray, 3> moved = combined(weights_at(time));
  NodeMatrix jacobian = unmoved_jacobian;
  for (int d = 0; !is_rigid && d < model.dimension; ++d)
    for (int e = 0; e < model.dimension; ++e)
      batches.add_along(e, batches.element.node_slopes, moved[d], jacobian[d][e]);
  for (const std::size_t slot : slots_with_clocks)
    use_own_times(slot, moved, jacobian);

  const Region &box = model.geometry->bounding_box();
  for (int d = 0; d < model.dimension; ++d) {
    NodeArray &x = places.x.x[d] = std::move(moved[d]);
    add_multiple(1, mesh_points.x[d], x.data());
    if (!model.periodic[d])
      for (const double lower = box.lower[d], upper = box.upper[d]; double &value : x)
        value = std::min(std::max(value, lower), upper);
  }
  model.geometry->wrap(batches.size(), places.x.write());
  if (!is_rigid) {
    places.invert(batches, jacobian);
    mend_folds(jacobian);
  }
  if (!plan.fade)
    return;
  places.velocity = combined(weights_at(time, true));
  for (std::size_t node = 0; model.geographic && node < batches.size(); ++node)
    for (int d = 0; d < 2; ++d)
      places.velocity[d][node] *= model.metric(places.x[node])[d];
}

} // namespace adelm
