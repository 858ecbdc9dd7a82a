#include <adelm/schemes/projection_error.h>

#include <adelm/meshing/face_mismatch.h>

#include <algorithm>
#include <cmath>

namespace adelm {

namespace {

/// A quarter of a cell beyond a face, the next derivative shows at least 3 times the error.
constexpr double reach_beyond_faces = 0.25;
constexpr double share_of_mismatch = 0.045;

} // namespace

std::vector<double> projection_errors(const StepEquation &equation, const NodeVector &solution,
                                      const Snapshot &snapshot, const bool is_of_old_solution) {
  const Space &space = equation.space;
  std::vector<double> errors(space.n_cells());
  CellArray values;
  CellArray weights;
  for (std::size_t c = 0; c < space.n_cells(); ++c) {
    const CellSamples &samples = equation.samples[c];
    space.evaluate(c, solution, values);
    space.weights(c, weights);
    double at_points = 0;
    for (int i = 0; i < space.element.n_points; ++i)
      at_points += weights[i] * std::pow(samples.target[i] - values[i], 2);
    const double volume = samples.size.volume;
    errors[c] = std::max(at_points + volume * samples.fit.roughness.unseen,
                         volume * samples.fit.roughness.tail) +
                volume * samples.fit.missed;
  }
  // A low degree has too few modes to show their decay, and an old solution that has moved little
  // looks like one of its polynomials. The kinks between the cells then tell more.
  if (space.element.degree <= 2 && is_of_old_solution) {
    const auto mismatch = face_mismatch(space.map, snapshot, reach_beyond_faces);
    for (std::size_t c = 0; c < space.n_cells(); ++c) {
      double sum = 0;
      for (const double square : mismatch[c])
        sum += square;
      errors[c] = std::max(errors[c], share_of_mismatch * sum * equation.samples[c].size.volume);
    }
  }
  return errors;
}

} // namespace adelm
