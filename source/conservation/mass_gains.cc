#include <adelm/conservation/mass_flows.h>

#include <adelm/parallel/collective.h>
#include <adelm/problem/capacity.h>

#include <algorithm>
#include <cassert>
#include <cmath>
#include <numeric>
#include <utility>

namespace adelm {

namespace {

/// The count of parcels that stand for an old solution.
constexpr double usual_parcels = 1e5;
constexpr double most_parcels = 2e6;

/// Gauss points in the cells of a snapshot, and their volumes. Cells without mass get none.
struct ParcelRule {
  ParcelRule(const Model &model, const Snapshot &old, const int effort, const double negligible) {
    const CellMap map(model, old.mesh->geometry());
    const auto n_cells = static_cast<double>(old.mesh->n_global_cells());
    const auto affordable =
        static_cast<int>(std::pow(usual_parcels / n_cells, 1.0 / model.dimension));
    const Element &element =
        Element::of(model.dimension, std::clamp(affordable - 2, 1, old.degree));
    const int depth =
        std::min(effort, std::ilogb(std::max(most_parcels / n_cells / element.n_points, 1.0)) /
                             model.dimension);
    const Grid grid(model.dimension, element.points);
    CellMetric metric;
    for (std::size_t c = 0; c < old.mesh->cells().size(); ++c) {
      std::vector<Cell> pieces = {old.mesh->cells()[c]};
      double bound = 0;
      for (const double coefficient : old.record(c).subspan(Snapshot::n_notes))
        bound += std::abs(coefficient);
      if (bound * map.size(pieces[0]).volume * n_cells < negligible)
        continue;
      for (int level = 0; level < depth; ++level)
        for (const Cell &parent : std::exchange(pieces, {}))
          for (int child = 0; child < element.n_corners; ++child)
            pieces.push_back(parent.child(child));
      for (const Cell &piece : pieces) {
        map.append_points(piece, grid, samples.points);
        map.differentiate(piece, grid, metric);
        for (int i = 0; i < element.n_points; ++i)
          volumes.push_back(element.weights[i] * metric.determinant[i]);
      }
    }
    samples.scales.assign(volumes.size(), 0.1);
  }

  Cubature::Samples samples;
  std::vector<double> volumes;
};

/// The channels are all gains, and those by reaction.
MassFluxes split(const Cubature &gains) {
  return {.reaction = gains.integral(1), .divergence = gains.integral(0) - gains.integral(1)};
}

} // namespace

void MassFlows::follow_parcels(const Cubature::Samples &samples, Values &values) {
  std::vector<std::size_t> chosen;
  for (std::size_t i = 0; i < values[0].size(); ++i)
    if (values[0][i] != 0)
      chosen.push_back(i);
  const Cubature::Samples starts = samples.subset(chosen);
  // The errors of single parcels largely cancel.
  const double allowed = std::clamp(plan.accuracy.relative, 1e-10, 1e-3);
  Paths paths;
  model.with_fields([&] {
    tracer->trace({starts.points,
                   starts.scales,
                   span.lower,
                   {&span.upper, 1},
                   PathIntegrals::change_of_mass,
                   {allowed, allowed, allowed, allowed},
                   starts.times},
                  paths);
  });
  for (std::size_t i = 0; i < chosen.size(); ++i) {
    const double mass = values[0][chosen[i]];
    values[1][chosen[i]] = -mass * paths.stops[0].source[i];
    values[0][chosen[i]] = mass * std::expm1(-paths.stops[0].decay[i]);
  }
}

MassFluxes MassFlows::gains_of_added(const bool on_boundary, const std::span<const Hint> hints) {
  Cubature::Task task = cubature_task(on_boundary, true, false);
  task.n_channels = 2;
  Cubature gains(map, context.pulse, task, [&](const Cubature::Samples &samples, Values &values) {
    on_boundary ? sample_inflow(samples, values) : sample_source(samples, values);
    follow_parcels(samples, values);
  });
  std::vector<Hint> all = features;
  all.insert(all.end(), hints.begin(), hints.end());
  gains.refine(all);
  return split(gains);
}

std::vector<MassFluxes> MassFlows::gains_of_old() {
  const bool is_initial =
      plan.latest.time == model.start_time && plan.task.levels[0].snapshot == nullptr;
  const ParcelRule parcels(model, *plan.latest.snapshot, plan.effort,
                           0.01 * plan.accuracy.absolute);
  Cubature::Samples samples = parcels.samples;
  samples.times.assign(parcels.volumes.size(), span.lower);
  Values values(2, parcels.volumes);
  collectively(model.communicator, [&] {
    std::ranges::transform(parcels.volumes, capacities(model, samples.points.at_time(span.lower)),
                           values[0].begin(), std::multiplies());
  });
  follow_parcels(samples, values);

  // One level need not be carried to the latest solution, which stands for it.
  Transport::Task task = plan.task;
  task.time = span.lower;
  if (task.levels.size() == 1 && !is_initial)
    task.levels = {plan.latest};
  std::vector<MassFluxes> gains;
  for (const std::vector<double> &level :
       transport.carry(task, samples.points, samples.scales).values) {
    std::array sums = {std::inner_product(level.begin(), level.end(), values[0].begin(), 0.0),
                       std::inner_product(level.begin(), level.end(), values[1].begin(), 0.0)};
    global_sum(model.communicator, sums);
    gains.push_back({.reaction = sums[1], .divergence = sums[0] - sums[1]});
  }
  return gains;
}

void MassFlows::sample_gains(const Cubature::Samples &samples, Values &values) {
  const Points points = samples.in_time();
  std::vector<double> dilation(points.size);
  std::vector<double> capacity;
  model.with_fields([&] {
    capacity = capacities(model, points);
    model.reaction.evaluate(points, values[1].data());
    if (plan.has_divergence)
      dilation = dilations(model, points);
  });
  const std::vector<double> &u =
      transport.carry(plan.task, samples.points, samples.scales, samples.times).values[0];
  for (std::size_t i = 0; i < points.size; ++i) {
    values[1][i] *= -capacity[i] * u[i];
    values[0][i] = values[1][i] + dilation[i] * capacity[i] * u[i];
  }
}

MassFluxes MassFlows::gains_in_place() {
  assert(plan.task.levels.size() == 1);
  Cubature::Task task = cubature_task(false, false, false);
  task.n_channels = 2;
  Cubature gains(map, context.pulse, task, std::bind_front(&MassFlows::sample_gains, this));
  gains.refine(features);
  return split(gains);
}

} // namespace adelm
