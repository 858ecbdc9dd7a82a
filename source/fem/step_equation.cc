#include <adelm/fem/step_equation.h>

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
                           const double time, const Terms terms)
    : space(space), samples(samples), diffusion(space, time),
      boundary(space, time, terms != Terms::projection),
      matrix(space, samples, terms == Terms::all ? &diffusion : nullptr, boundary), solver(matrix) {
}

StepEquation::Solution StepEquation::solve(const ConjugateGradients::Accuracy accuracy) const {
  const int n = space.element.n_points;
  const auto channel = [&](const CellSamples::Channel which) {
    return [=, this](const std::size_t c, CellArray &values) {
      std::copy_n(samples[c].channel(which), n, values.begin());
    };
  };
  const bool has_prediction = !samples.empty() && samples[0].has_estimates();
  return solve(channel(CellSamples::target),
               has_prediction ? CellFunction(channel(CellSamples::prediction)) : CellFunction(),
               true, accuracy);
}

// The first iterate is the mean, weighted by volume, of the projections of the cells around a node.
StepEquation::Solution StepEquation::solve(const CellFunction &target, const CellFunction &guess,
                                           const bool with_boundary_data,
                                           const ConjugateGradients::Accuracy accuracy) const {
  const Element &element = space.element;
  NodeVector right_hand_side = space.zero_vector();
  NodeVector start = space.zero_vector();
  {
    NodeVector volumes = space.zero_vector();
    CellArray values;
    CellArray at_nodes;
    for (std::size_t c = 0; c < space.n_cells(); ++c) {
      target(c, values);
      add_tested(matrix, c, values, right_hand_side);

      if (guess)
        guess(c, values);
      transform(element.dimension, element.projection, values.data(), at_nodes);
      const std::span<const std::int32_t> nodes = space.nodes(c);
      const bool some_hang = space.numbering.hanging[c] != 0;
      for (int i = 0; i < element.n_nodes; ++i)
        if (!some_hang || !space.hangs(c, i)) {
          start[nodes[i]] += samples[c].size.volume * at_nodes[i];
          volumes[nodes[i]] += samples[c].size.volume;
        }
    }
    space.shared.sum(start);
    space.shared.sum(volumes);
    for (std::size_t node = 0; node < volumes.size(); ++node)
      start[node] /= volumes[node];
  }

  return iterate(std::move(right_hand_side), std::move(start), with_boundary_data, accuracy);
}

StepEquation::Solution StepEquation::solve(const NodeVector &target, const bool with_boundary_data,
                                           const ConjugateGradients::Accuracy accuracy) const {
  NodeVector right_hand_side = space.zero_vector();
  CellArray values;
  for (std::size_t c = 0; c < space.n_cells(); ++c) {
    space.evaluate(c, target, values);
    add_tested(matrix, c, values, right_hand_side);
  }
  return iterate(std::move(right_hand_side), target, with_boundary_data, accuracy);
}

StepEquation::Solution StepEquation::iterate(NodeVector right_hand_side, NodeVector start,
                                             const bool with_boundary_data,
                                             const ConjugateGradients::Accuracy accuracy) const {
  Solution solution = {std::move(start), {}};
  for (const BoundaryTerms::Face &face : boundary.faces)
    if (with_boundary_data && matrix.diffusion != nullptr && !face.fluxes.empty())
      boundary.add_tested(face, face.fluxes.data(), right_hand_side);
  space.shared.sum(right_hand_side);
  for (std::size_t i = 0; i < boundary.fixed_nodes.size(); ++i)
    solution.values[boundary.fixed_nodes[i]] = with_boundary_data ? boundary.fixed_values[i] : 0;
  solution.outcome = solver.solve(std::move(right_hand_side), solution.values, accuracy);
  return solution;
}

} // namespace adelm
