#include <adelm/conservation/mass_correction.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace adelm {

namespace {

constexpr int most_iterations = 60;
/// A larger change would distort what is there.
constexpr double most_share_of_amount = 0.1;

// With θ at the root of the relative defect, small values change by about that root as well.
NodeVector direction_of_change(const std::span<const std::int32_t> fixed_nodes,
                               const NodeVector &solution, const std::array<double, 2> bounds,
                               const Content &content, const double defect) {
  const bool is_even = std::abs(defect) > most_share_of_amount * content.amount;
  const double typical_value = content.norm * content.norm / content.amount;
  const double threshold = 4 * typical_value * std::sqrt(std::abs(defect) / content.amount);
  NodeVector direction = solution;
  for (double &value : direction) {
    const double size = std::abs(std::clamp(value, bounds[0], bounds[1]));
    value = is_even ? 1 : size / (size + threshold);
  }
  for (const std::int32_t node : fixed_nodes)
    direction[node] = 0;
  return direction;
}

} // namespace

MassCorrection::MassCorrection(const Space &space, const std::span<const std::int32_t> fixed_nodes,
                               const ClippedQuadrature &quadrature, const NodeVector &solution,
                               const Content &before, const double mass)
    : values(solution), content(before), errors(space.n_cells()) {
  const double rounding = 2e-14 * std::max(before.amount, std::abs(mass));
  if (std::abs(mass - before.mass) <= rounding)
    return;

  {
    const NodeVector direction =
        direction_of_change(fixed_nodes, solution, quadrature.bounds, before, mass - before.mass);
    // The mass grows with λ, linearly between kinks. The secant method is kept within a bracket.
    constexpr double infinity = std::numeric_limits<double>::infinity();
    std::array<double, 2> bracket = {-infinity, infinity};
    double slope = before.norm > 0
                       ? std::min(std::pow(before.amount / before.norm, 2), before.volume)
                       : before.volume;
    double shift = 0;
    for (int i = 0; i < most_iterations && std::abs(mass - content.mass) > rounding && slope > 0;
         ++i) {
      bracket[content.mass < mass ? 0 : 1] = shift;
      double next = shift + (mass - content.mass) / slope;
      if (!(bracket[0] < next && next < bracket[1]))
        next = (bracket[0] + bracket[1]) / 2;
      if (!std::isfinite(next) || next == shift)
        break;
      NodeVector trial = solution;
      for (std::size_t node = 0; node < trial.size(); ++node)
        trial[node] += next * direction[node];
      const Content reached = quadrature.measure(trial);
      slope = (reached.mass - content.mass) / (next - shift);
      if (slope > 0) {
        shift = next;
        values = std::move(trial);
        content = reached;
      }
    }
  }

  const double unmet = (mass - content.mass) / content.volume;
  const auto [lower, upper] = quadrature.bounds;
  CellArray old_values;
  CellArray new_values;
  CellArray weights;
  for (std::size_t c = 0; c < space.n_cells(); ++c) {
    space.evaluate(c, solution, old_values);
    space.evaluate(c, values, new_values);
    space.weights(c, weights);
    for (int i = 0; i < space.element.n_points; ++i) {
      const double change =
          std::clamp(new_values[i], lower, upper) - std::clamp(old_values[i], lower, upper) + unmet;
      errors[c] += weights[i] * change * change;
    }
  }
}

} // namespace adelm
