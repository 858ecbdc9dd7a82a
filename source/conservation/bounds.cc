#include <adelm/conservation/bounds.h>

#include <adelm/parallel/collective.h>
#include <adelm/problem/survey.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace adelm {

namespace {

/// True if a boundary condition lets diffusion take the solution beyond a bound. `sign` is −1 for
/// the lower one, and +1 for the upper.
bool boundary_drives_beyond(const BoundaryTerms &boundary, const double bound, const double sign,
                            const double rounding) {
  const auto is_beyond = [&](const double value) { return sign * (value - bound) > rounding; };
  if (std::ranges::any_of(boundary.fixed.values, is_beyond))
    return true;
  for (const BoundaryTerms::Face &face : boundary.faces)
    for (std::size_t i = 0; i < face.fluxes.size(); ++i)
      if (sign * (face.fluxes[i] - face.transfers[i] * bound) > rounding * face.transfers[i])
        return true;
  return false;
}

} // namespace

void check_initial_value(const Model &model, const std::array<double, 2> bounds) {
  const PointList survey = survey_points(model);
  const Points points = survey.at_time(model.start_time);
  std::vector<double> values(survey.size());
  collectively(model.communicator, [&] {
    model.initial_value.evaluate(points, values.data());
    const auto [least, largest] = std::ranges::minmax(values);
    // Data in single precision may miss a bound by their rounding.
    const double rounding = 1e-6 * std::max(std::abs(least), std::abs(largest));
    for (std::size_t i = 0; i < values.size(); ++i)
      if (values[i] < bounds[0] - rounding || values[i] > bounds[1] + rounding)
        model.initial_value.refuse(fmt::format("{:.8g} is outside Method/Bounds ({}, {})",
                                               values[i], bounds[0], bounds[1]),
                                   points, i);
  });
}

// The carried values have no ripples of a projection, and diffusion can only lessen their excess. A
// backward difference formula passes on α·k times what is cut off its solution.
std::vector<double> clipping_errors(const StepPlan &plan, const StepEquation &equation,
                                    const NodeVector &solution,
                                    const std::array<double, 2> bounds) {
  const Space &space = equation.space;
  const double gain = std::pow(plan.formula().rate * plan.step(), 2);
  std::vector<double> errors(space.n_cells());
  for (const int side : {0, 1}) {
    if (!std::isfinite(bounds[side]))
      continue;
    const double sign = side == 0 ? -1 : 1;
    std::array<double, 2> causes = {};
    auto &[carried, n_driven] = causes;
    for (const CellSamples &samples : equation.samples)
      carried += samples.size.volume * samples.fit.excess[side];
    const double rounding = 1e-13 * std::abs(bounds[side]);
    n_driven = boundary_drives_beyond(equation.boundary, bounds[side], sign, rounding) ? 1 : 0;
    global_sum(space.communicator(), causes);
    if (carried == 0 && n_driven == 0)
      continue;

    std::vector<double> cut_off(space.n_cells());
    double sum = 0;
    CellArray values;
    CellArray weights;
    for (std::size_t c = 0; c < space.n_cells(); ++c) {
      space.evaluate(c, solution, values);
      space.weights(c, weights);
      for (int i = 0; i < space.element.n_points; ++i)
        cut_off[c] +=
            gain * weights[i] * std::pow(std::max(sign * (values[i] - bounds[side]), 0.0), 2);
      sum += cut_off[c];
    }
    sum = global_sum(space.communicator(), sum);
    const double share = n_driven > 0 || sum <= carried ? 1 : carried / sum;
    for (std::size_t c = 0; c < space.n_cells(); ++c)
      errors[c] += share * cut_off[c];
  }
  return errors;
}

} // namespace adelm
