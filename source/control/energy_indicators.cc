#include <adelm/control/energy_indicators.h>

#include <adelm/meshing/face_mismatch.h>
#include <adelm/parallel/batches.h>
#include <adelm/parallel/collective.h>
#include <adelm/schemes/step_record.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace adelm {

namespace {

/// Short enough for the jump of the slope to be all that shows, and far above rounding.
constexpr double reach_beyond_faces = 1e-4;

StepEquation::Solution timed_solve(Context &context, const StepEquation &equation) {
  const Timings::Scope scope(context.timings, "linear systems");
  return equation.solve(exact_solve);
}

} // namespace

CellIndicator::CellIndicator(MPI_Comm communicator, std::vector<double> parts)
    : of_cell(std::move(parts)),
      total(global_sum(communicator, std::accumulate(of_cell.begin(), of_cell.end(), 0.0))) {}

EnergyTrial::EnergyTrial(Context &context, const StepPlan &plan, const SampledMesh &mesh)
    : plan(plan), shared_space(context.spaces.on(mesh.list, plan.element->degree)),
      space(*shared_space), equation(space, mesh.samples, plan.task.time,
                                     plan.step() > 0 ? StepEquation::Terms::all
                                                     : StepEquation::Terms::constrained_projection,
                                     context.pulse),
      solution(timed_solve(context, equation)), snapshot(space.snapshot(solution.values)),
      context(context) {}

std::vector<double>
EnergyTrial::at_all_points(const std::function<void(const PointList &, double *)> &evaluate) const {
  const Grid grid(space.element.dimension, space.element.points);
  std::vector<double> values(space.n_cells() * space.element.n_points);
  PointList points;
  in_batches(space.communicator(), space.n_cells(), space.element.n_points,
             [&](std::size_t first, std::size_t count) {
               points.resize(0);
               for (std::size_t c = first; c < first + count; ++c)
                 space.map.append_points(space.cell(c), grid, points);
               evaluate(points, values.data() + first * space.element.n_points);
             });
  return values;
}

CellIndicator EnergyTrial::xi(const NodeVector &other) const {
  NodeVector change = solution.values;
  for (std::size_t node = 0; node < change.size(); ++node)
    change[node] -= other[node];
  std::vector<double> parts(space.n_cells());
  CellArray at_nodes;
  for (std::size_t c = 0; c < space.n_cells(); ++c) {
    space.read(c, change, at_nodes);
    parts[c] = equation.diffusion.energy(c, at_nodes);
  }
  CellArray on_face;
  for (const BoundaryTerms::Face &face : equation.boundary.faces) {
    space.read(face.cell, change, at_nodes);
    equation.boundary.trace(face, at_nodes, on_face);
    for (std::size_t i = 0; i < face.transfers.size(); ++i)
      parts[face.cell] += face.transfers[i] * on_face[i] * on_face[i];
  }
  for (double &part : parts)
    part /= 2 * plan.step();
  return {space.communicator(), std::move(parts)};
}

CellIndicator EnergyTrial::characteristic_xi() const {
  const Model &model = context.model;
  if (!model.has_diffusion())
    return xi(solution.values);
  const std::vector<double> sources = at_all_points([&](const PointList &points, double *values) {
    collectively(model.communicator,
                 [&] { model.source.evaluate(points.at_time(plan.task.time), values); });
  });
  const int n = space.element.n_points;
  const auto carried = [&](const std::size_t c, CellArray &values) {
    const CellSamples &samples = equation.samples[c];
    for (int i = 0; i < n; ++i)
      values[i] = samples.target[i] - sources[c * n + i] / samples.rate_at(i);
  };
  const StepEquation projection(space, equation.samples, plan.task.time,
                                StepEquation::Terms::constrained_projection, context.pulse);
  return xi(projection.solve(carried, exact_solve).values);
}

// The projection changes nothing until the mesh is coarsened.
CellIndicator EnergyTrial::eulerian_xi() const {
  const Snapshot &old = *plan.task.levels[0].snapshot;
  Places places;
  const std::vector<double> old_values =
      at_all_points([&](const PointList &points, double *values) {
        old.find(points, places);
        old.evaluate(places, values);
      });
  const int n = space.element.n_points;
  const auto in_place = [&](const std::size_t c, CellArray &values) {
    std::copy_n(&old_values[c * n], n, values.begin());
  };
  const StepEquation projection(space, equation.samples, plan.task.time,
                                StepEquation::Terms::projection, context.pulse);
  return xi(projection.solve(in_place, exact_solve).values);
}

double EnergyTrial::source_deviation() const {
  double square = 0;
  for (const CellSamples &samples : equation.samples)
    square += samples.size.volume * samples.errors.source_deviation;
  return std::sqrt(global_sum(space.communicator(), square) / plan.step());
}

double EnergyTrial::residual(const std::size_t c) const {
  const Element &element = space.element;
  const CellSamples &samples = equation.samples[c];
  CellArray at_nodes;
  CellArray values;
  CellArray diffused;
  CellArray weights;
  space.read(c, solution.values, at_nodes);
  transform(element.dimension, element.values, at_nodes.data(), values);
  if (plan.step() > 0)
    equation.diffusion.divergence_of_flux(c, at_nodes, diffused);
  else
    diffused.fill(0);
  space.weights(c, weights);
  CellArray masses;
  equation.matrix.mass_weights(c, masses);
  const double *target = samples.target.data();
  double square = samples.size.volume * samples.fit.missed * std::pow(samples.diffusion.rate, 2);
  for (int i = 0; i < element.n_points; ++i)
    square += weights[i] * std::pow(samples.rate_at(i) * (target[i] - values[i]) +
                                        diffused[i] * weights[i] * samples.rate_at(i) / masses[i],
                                    2);
  return square;
}

CellIndicator EnergyTrial::eta() const {
  std::vector<double> parts(space.n_cells());
  for (std::size_t c = 0; c < space.n_cells(); ++c) {
    const CellSamples &samples = equation.samples[c];
    const double h = samples.size.longest_side;
    parts[c] =
        residual(c) * (samples.diffusion.least > 0 ? h * h / samples.diffusion.least : plan.step());
  }
  if (context.model.has_diffusion()) {
    const auto mismatch = face_mismatch(space.map, *snapshot, reach_beyond_faces);
    for (std::size_t c = 0; c < space.n_cells(); ++c) {
      const CellSamples &samples = equation.samples[c];
      for (int face = 0; face < 2 * space.element.dimension; ++face)
        parts[c] += samples.diffusion.least * samples.size.volume * mismatch[c][face] /
                    std::pow(reach_beyond_faces * samples.size.sides[face / 2], 2);
    }
  }
  return {space.communicator(), std::move(parts)};
}

CellIndicator EnergyTrial::initial_error() const {
  std::vector<double> parts(space.n_cells());
  for (std::size_t c = 0; c < space.n_cells(); ++c)
    parts[c] =
        residual(c) + equation.samples[c].size.volume * equation.samples[c].fit.roughness.unseen;
  return {space.communicator(), std::move(parts)};
}

} // namespace adelm
