#include <adelm/control/step_selector.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace adelm {

namespace {

/// By order: steps that grow faster than this for long make the formula unstable.
constexpr std::array<double, 6> most_growth = {2, 2, 2, 1.5, 1.3, 1.15};
constexpr double aimed_ratio = 0.8;

/// The longer a step, the less time diffusion has to remove its error before the output.
double growth(const TimeVerdict &verdict, const double ratio, const int power, const int order) {
  const double wait = verdict.time_to_output;
  const double decay = std::pow(verdict.survival, -2.0 / 3) - 1;
  double factor = most_growth[order];
  for (; factor > 0.3; factor /= 1.04) {
    const double left = wait > 0 ? std::max(0.0, 1 - factor * verdict.step / wait) : 1;
    if (ratio * std::pow(factor, power) * std::pow((1 + decay) / (1 + decay * left), 1.5) <=
        aimed_ratio)
      break;
  }
  return factor;
}

} // namespace

// An error that resists the first cuts comes from a jump, and falls only slowly with the step.
double TimeVerdict::shorter_step(const int n_earlier_rejections) const {
  const double exponent =
      n_earlier_rejections == 0 ? 1.0 / power : 1.0 / std::min<double>(power, 1.3);
  return step *
         std::clamp(std::pow(0.6 / ratio, exponent), 0.02, n_earlier_rejections < 2 ? 0.8 : 0.5);
}

void choose_next_step(const TimeVerdict &verdict, const int highest_order, ControlState &control) {
  const int order = static_cast<int>(control.order);
  double factor = growth(verdict, verdict.ratio, verdict.power, order);
  ++control.n_steps_at_order;
  int next_order = order;
  if (verdict.cruder_ratio > 0) {
    const double lower = growth(verdict, verdict.cruder_ratio, order, order - 1);
    // The errors of successive orders are taken to fall geometrically.
    const double higher_ratio =
        1.3 * verdict.ratio * verdict.ratio / std::max(verdict.cruder_ratio, 1e-300);
    const double higher =
        order < highest_order ? growth(verdict, higher_ratio, order + 2, order + 1) : 0;
    // Where the error in time does not matter, the lowest order is the cheapest.
    if (control.is_limited_by_time ? order > 2 && lower > 1.05 * factor
                                   : order > 1 && lower >= factor) {
      next_order = order - 1;
      factor = lower;
    } else if (higher > 1.03 * factor && control.n_steps_at_order >= (order == 1 ? 1 : 2)) {
      next_order = order + 1;
      factor = std::sqrt(higher * factor);
    }
  }
  if (next_order != order)
    control.n_steps_at_order = 0;
  control.order = next_order;
  // A step that was cut to divide an output interval must not hold back its successors for ever.
  const double unhindered = std::max(verdict.step, control.next_step) * factor;
  control.next_step =
      factor == most_growth[next_order] && next_order == order
          ? std::min(unhindered, verdict.step * growth(verdict, verdict.ratio, verdict.power, 1))
          : verdict.step * factor;
}

double rounded_step(const double step) {
  return std::exp2(std::floor(16 * std::log2(step) + 0.3) / 16);
}

} // namespace adelm
