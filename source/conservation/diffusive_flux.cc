#include <adelm/conservation/diffusive_flux.h>

#include <adelm/parallel/collective.h>

#include <algorithm>
#include <cmath>

namespace adelm {

// With χ the sum of the basis functions of the fixed nodes, the residual there is
// (α(U − z), χ) + a(U, χ) − ∮(g − αU)χ.
double diffusive_flux(const StepEquation &equation, const NodeVector &solution) {
  const Space &space = equation.space;
  if (!space.map.model.has_diffusion())
    return 0;
  const Element &element = space.element;
  NodeVector fixed = space.zero_vector();
  for (const std::int32_t node : equation.boundary.fixed_nodes)
    fixed[node] = 1;

  double flux = 0;
  CellArray at_nodes;
  CellArray test;
  CellArray values;
  CellArray weights;
  for (std::size_t c = 0; c < space.n_cells(); ++c) {
    if (std::ranges::none_of(space.nodes(c), [&](std::int32_t node) { return fixed[node] > 0; }))
      continue;
    space.read(c, solution, at_nodes);
    space.read(c, fixed, test);
    equation.matrix.multiply(c, at_nodes, values);
    for (int i = 0; i < element.n_nodes; ++i)
      flux += test[i] * values[i];
    transform(element.dimension, element.values, test.data(), values);
    equation.matrix.mass_weights(c, weights);
    const double *target = equation.samples[c].channel(CellSamples::target);
    for (int i = 0; i < element.n_points; ++i)
      flux -= weights[i] * values[i] * target[i];
  }

  for (const BoundaryTerms::Face &face : equation.boundary.faces) {
    if (face.fluxes.empty())
      continue;
    space.read(face.cell, solution, at_nodes);
    equation.boundary.trace(face, at_nodes, values);
    space.read(face.cell, fixed, at_nodes);
    equation.boundary.trace(face, at_nodes, test);
    for (std::size_t i = 0; i < face.fluxes.size(); ++i)
      flux += (face.fluxes[i] - face.transfers[i] * values[i]) * (1 - test[i]);
  }
  return global_sum(space.communicator(), flux);
}

double diffused_mass(const StepEquation &equation, const NodeVector &solution) {
  const Space &space = equation.space;
  if (!on_any_rank(space.communicator(), !equation.boundary.fixed_nodes.empty()))
    return 0;
  double sum = 0;
  CellArray values;
  CellArray weights;
  for (std::size_t c = 0; c < space.n_cells(); ++c) {
    space.evaluate(c, solution, values);
    space.weights(c, weights);
    const double *target = equation.samples[c].channel(CellSamples::target);
    for (int i = 0; i < space.element.n_points; ++i)
      sum += weights[i] * (values[i] - target[i]);
  }
  return global_sum(space.communicator(), sum);
}

double flux_uncertainty(const StepEquation &equation, const NodeVector &solution) {
  const Space &space = equation.space;
  double sum = 0;
  CellArray values;
  CellArray weights;
  for (std::size_t c = 0; c < space.n_cells(); ++c) {
    const CellSamples &samples = equation.samples[c];
    if (!samples.has_own_rates)
      continue;
    space.evaluate(c, solution, values);
    equation.matrix.mass_weights(c, weights);
    const double *target = samples.channel(CellSamples::target);
    for (int i = 0; i < space.element.n_points; ++i)
      if (samples.rate_at(i) != samples.rate)
        sum += weights[i] * std::abs(values[i] - target[i]);
  }
  return global_sum(space.communicator(), sum) / 2;
}

} // namespace adelm
