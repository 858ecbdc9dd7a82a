#include <adelm/conservation/diffusive_flux.h>

#include <adelm/parallel/collective.h>

#include <algorithm>
#include <cmath>

namespace adelm {

// With χ the sum of the basis functions of the fixed nodes, the residual there is
// (α(U − z), χ) + a(U, χ) − ∮(g − αU)χ.
double diffusive_flux(const StepEquation &equation, const NodeVector &solution) {
  const Space &space = equation.space;
  if (!space.model.has_diffusion())
    return 0;
  const Element &element = space.element;
  NodeVector fixed = space.zero_vector();
  for (const std::int32_t node : equation.boundary.fixed.nodes)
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
    const double *target = equation.samples[c].target.data();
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
  for (std::int32_t node = 0; !equation.point_load.empty() && node < space.numbering.n_owned;
       ++node)
    flux -= fixed[node] * equation.point_load[node];
  return global_sum(space.communicator(), flux);
}

} // namespace adelm
