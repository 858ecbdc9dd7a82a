#include <adelm/diffusion/step_equation.h>

#include <adelm/fem/point_sources.h>
#include <adelm/parallel/collective.h>

#include <algorithm>

namespace adelm {

namespace {

/// Adds (α z, v) on one cell, for z at its points.
void add_tested(const StepMatrix &matrix, const std::size_t c, const CellArray &values,
                NodeVector &vector) {
  const Element &element = matrix.space.element;
  CellArray weighted;
  CellArray tested;
  matrix.mass_weights(c, weighted);
  for (int i = 0; i < element.n_points; ++i)
    weighted[i] *= values[i];
  transform(element.dimension, element.test_values, weighted.data(), tested);
  matrix.space.add(c, tested, vector);
}

} // namespace

StepEquation::StepEquation(const Space &space, const std::vector<CellSamples> &samples,
                           const double time, const Terms terms, Pulse &pulse)
    : space(space), samples(samples), diffusion(space, time),
      boundary(space, time, terms != Terms::projection),
      matrix(space, samples, time, terms == Terms::all ? &diffusion : nullptr, boundary),
      solver(matrix, pulse) {
  if (terms != Terms::all || space.model.point_sources.empty())
    return;
  point_load = space.zero_vector();
  collectively(space.communicator(), [&] { PointSources(space).add(time, point_load); });
  space.sum(point_load);
}

StepEquation::Solution StepEquation::solve(const SolverAccuracy accuracy) const {
  return solve([&](const std::size_t c,
                   CellArray &values) { std::ranges::copy(samples[c].target, values.begin()); },
               accuracy);
}

// The first iterate is the mean, weighted by volume, of the projections of the cells around a node.
StepEquation::Solution StepEquation::solve(const CellFunction &target,
                                           const SolverAccuracy accuracy) const {
  const Element &element = space.element;
  NodeVector right_hand_side = space.zero_vector();
  Solution solution = {space.zero_vector(), {}};
  {
    NodeVector volumes = space.zero_vector();
    CellArray values;
    CellArray at_nodes;
    for (std::size_t c = 0; c < space.n_cells(); ++c) {
      target(c, values);
      add_tested(matrix, c, values, right_hand_side);
      transform(element.dimension, element.projection, values.data(), at_nodes);
      for (int i = 0; const std::int32_t node : space.nodes(c)) {
        solution.values[node] += samples[c].size.volume * at_nodes[i++];
        volumes[node] += samples[c].size.volume;
      }
    }
    space.sum(solution.values);
    space.sum(volumes);
    for (std::size_t node = 0; node < volumes.size(); ++node)
      solution.values[node] /= volumes[node] > 0 ? volumes[node] : 1;
  }
  for (const BoundaryTerms::Face &face : boundary.faces)
    if (matrix.diffusion != nullptr && !face.fluxes.empty())
      boundary.add_tested(face, face.fluxes.data(), right_hand_side);
  space.sum(right_hand_side);
  for (std::size_t node = 0; node < point_load.size(); ++node)
    right_hand_side[node] += point_load[node];
  for (std::size_t i = 0; i < boundary.fixed.nodes.size(); ++i)
    solution.values[boundary.fixed.nodes[i]] = boundary.fixed.values[i];
  solution.outcome = solver.solve(right_hand_side, solution.values, accuracy);
  space.numbering.update_ghosts(solution.values);
  return solution;
}

} // namespace adelm
