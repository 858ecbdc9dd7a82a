#include <adelm/discretization/step_equation.h>

#include <algorithm>

namespace adelm {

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
  Solution solution = {space.zero_vector(), {}};
  {
    NodeVector volumes = space.zero_vector();
    CellArray values;
    CellArray weights;
    CellArray at_nodes;
    for (std::size_t c = 0; c < space.n_cells(); ++c) {
      target(c, values);
      matrix.mass_weights(c, weights);
      for (int i = 0; i < element.n_points; ++i)
        weights[i] *= values[i];
      transform(element.dimension, element.test_values, weights.data(), at_nodes);
      space.add(c, at_nodes, right_hand_side);

      if (guess)
        guess(c, values);
      transform(element.dimension, element.projection, values.data(), at_nodes);
      const std::span<const std::int32_t> nodes = space.nodes(c);
      const bool some_hang = space.numbering.hanging[c] != 0;
      for (int i = 0; i < element.n_nodes; ++i)
        if (!some_hang || !space.hangs(c, i)) {
          solution.values[nodes[i]] += samples[c].size.volume * at_nodes[i];
          volumes[nodes[i]] += samples[c].size.volume;
        }
    }
    space.shared.sum(solution.values);
    space.shared.sum(volumes);
    for (std::size_t node = 0; node < volumes.size(); ++node)
      solution.values[node] /= volumes[node];
  }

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
