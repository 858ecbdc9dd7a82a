#include <adelm/control/space_indicator.h>

#include <adelm/control/face_mismatch.h>

#include <algorithm>
#include <cmath>

namespace adelm {

namespace {

/// The residual α(z − U) + ∇·(ε∇U) lies in waves too short for the cell, on which the operator acts
/// as α + ε(πp/h)². Dividing by that gives the error, from ε = 0 to pure diffusion.
double residual_error(const StepEquation &equation, const std::size_t c, const double *target,
                      const CellArray &at_nodes, const ErrorDecay &decay, const double stage = 1) {
  const Element &element = equation.space.element;
  const CellSamples &samples = equation.samples[c];
  CellArray values;
  CellArray diffused;
  CellArray weights;
  transform(element.dimension, element.values, at_nodes.data(), values);
  equation.diffusion.divergence_of_flux(c, at_nodes, diffused);
  equation.space.weights(c, weights);
  double square = 0;
  for (int i = 0; i < element.n_points; ++i) {
    const double rate = samples.rate_at(i);
    const double error =
        (rate * (target[i] - values[i]) + diffused[i]) / (stage * rate + decay.shortest_wave_rate);
    square += weights[i] * error * error;
  }
  return square;
}

/// A jump of ε inside a cell is misplaced by about the spacing of the points. That changes the
/// resistance of the cell, and with it the solution as far away as diffusion reaches.
double coefficient_error(const StepEquation &equation, const std::size_t c,
                         const CellArray &at_nodes) {
  const double roughness = equation.diffusion.roughness(c);
  if (roughness < 1e-6)
    return 0;
  const Element &element = equation.space.element;
  const Model &model = equation.space.map.model;
  const CellSamples &samples = equation.samples[c];
  const auto [least, largest] = std::ranges::minmax(std::span(at_nodes).first(element.n_nodes));
  const double reach = std::min(model.length() * model.metric({})[1],
                                std::sqrt(samples.diffusivity * model.duration()));
  return std::pow(0.25 * roughness * (largest - least) / (element.degree + 2), 2) *
         samples.size.volume * std::max(1.0, reach / samples.size.longest_side);
}

/// Given values are met at the nodes alone, and what they miss reaches about as deep as these are
/// apart.
void add_boundary_errors(const StepEquation &equation, const NodeVector &solution,
                         std::vector<double> &indicators) {
  CellArray at_nodes;
  CellArray values;
  for (const BoundaryTerms::Face &face : equation.boundary.faces) {
    if (face.values.empty())
      continue;
    equation.space.read(face.cell, solution, at_nodes);
    equation.boundary.trace(face, at_nodes, values);
    const CellSamples &samples = equation.samples[face.cell];
    const double depth = samples.size.longest_side / (2 * equation.space.element.degree);
    for (std::size_t i = 0; i < face.values.size(); ++i)
      indicators[face.cell] +=
          depth * face.value_weights[i] * std::pow(values[i] - face.values[i], 2);
  }
}

} // namespace

std::vector<double> space_indicators(const MeshBuilder &builder, const StepEquation &equation,
                                     const NodeVector &solution, const Snapshot &snapshot) {
  const Space &space = equation.space;
  std::vector<double> indicators(space.n_cells());
  CellArray at_nodes;
  for (std::size_t c = 0; c < space.n_cells(); ++c) {
    const CellSamples &samples = equation.samples[c];
    const ErrorDecay decay = builder.decay(samples);
    const double factor = samples.size.volume * decay.in_solve * decay.in_solve;
    space.read(c, solution, at_nodes);
    indicators[c] = std::max(residual_error(equation, c, samples.channel(CellSamples::target),
                                            at_nodes, decay) *
                                     std::pow(decay.after_first_stage, 2) +
                                 factor * samples.roughness.unseen,
                             factor * samples.roughness.tail) +
                    factor * samples.missed + coefficient_error(equation, c, at_nodes);
  }
  add_boundary_errors(equation, solution, indicators);

  // A low degree has too few modes to show their decay, and its residual misses the kinks between
  // cells. A quarter of a cell beyond a face, the next derivative shows at least 3 times the error.
  if (space.element.degree <= 2 &&
      (space.map.model.has_diffusion() || builder.sampler.plan.task.levels[0].snapshot)) {
    const std::vector<std::array<double, 6>> mismatch = face_mismatch(space.map, snapshot, 0.25);
    for (std::size_t c = 0; c < space.n_cells(); ++c) {
      double sum = 0;
      for (const double square : mismatch[c])
        sum += square / 2;
      indicators[c] = std::max(indicators[c], 0.09 * sum * equation.samples[c].size.volume);
    }
  }
  return indicators;
}

// The residual of the last stage stands for that of the whole leap.
std::vector<double> space_indicators(const MeshBuilder &builder, const StepEquation &equation,
                                     const ExponentialStep &leap, const Snapshot &snapshot) {
  std::vector<double> indicators = space_indicators(builder, equation, leap.first_stage, snapshot);
  CellArray target;
  CellArray at_nodes;
  for (std::size_t c = 0; c < indicators.size(); ++c) {
    equation.space.evaluate(c, leap.last_target, target);
    equation.space.read(c, leap.solution.values, at_nodes);
    indicators[c] += residual_error(equation, c, target.data(), at_nodes,
                                    builder.decay(equation.samples[c]), stage_of_leap);
  }
  return indicators;
}

} // namespace adelm
