#include <adelm/control/error_budget.h>

#include <algorithm>
#include <cmath>

namespace adelm {

namespace {

/// The estimates are asymptotic, and these factors are their margins.
constexpr double time_margin = 2;
constexpr double space_margin = 1.4;

/// Shares of the tolerance. With their margins they make up a little less than one.
constexpr double for_time = 0.2;
constexpr double for_gap = 0.17;
constexpr double for_meshes = 0.27;
constexpr double shifted_to_time = 0.12;
constexpr double for_meshes_without_diffusion = 0.67;
constexpr double for_aliasing = 0.1;
constexpr double for_tracing = 0.04;
constexpr double for_tracing_without_diffusion = 0.1;
constexpr double for_linear_solver = 0.05;

} // namespace

// The error of a projection is orthogonal to all else that is wrong with the solution.
double ErrorParts::estimate() const {
  return time_margin * time + gap + space_margin * std::hypot(rough, smooth);
}

ErrorBudget::ErrorBudget(const Context &context, const RunState &state, const double step,
                         const double horizon, const bool is_built_on)
    : context(context), control(state.control) {
  const double rest =
      std::max(std::min(horizon, context.model.end_time) - state.levels[0].time, step);
  // Short steps need more than their share of time, as a projection costs the same however short.
  share_by_count = 0.1 / static_cast<double>(control.n_projections + 1);
  share_due = 0.8 - 0.5 * rest / context.model.duration();
  share_of_rest = is_built_on ? std::max(step / rest, share_by_count) : 1;
  share_of_run = is_built_on ? std::max(step / context.model.duration(), share_by_count / 2) : 0.7;
}

double ErrorBudget::whole(const double norm) const {
  const double scale = context.settings.reference_scale
                           ? control.scale
                           : std::max({control.scale, control.forecast, norm});
  return context.settings.tolerance * control.tightening * scale;
}

// Where diffusion or outflow removes old errors, the room that this makes is used again.
double ErrorBudget::allowance(const double total, const double used) const {
  const double planned = std::max((total - used) * share_of_rest, 0.3 * total * share_of_run);
  if (!context.model.has_diffusion())
    return planned;
  const double reusable = (share_due * total - used) / (control.is_limited_by_time ? 4 : 8);
  return std::max({planned, reusable, total * share_by_count, 0.6 * total * share_of_run});
}

SpaceAllowance ErrorBudget::space(const double norm, const double carried_error) const {
  const double share = !context.model.has_diffusion() ? for_meshes_without_diffusion
                       : control.is_limited_by_time   ? for_meshes - shifted_to_time
                                                      : for_meshes;
  const double square = allowance(std::pow(share * whole(norm), 2), carried_error * carried_error);
  // Later steps make up for one that takes too much.
  double most = share_of_rest < 0.2 ? 2 * square : square;
  double aim = std::min(square, 0.7 * most);
  if (control.is_limited_by_time) {
    // The errors of the meshes are noise to the time indicator, and must not drown its signal.
    // At a low degree that takes very many cells, so the indicator puts up with more.
    const double noise = std::max(0.3, 3.0 - context.settings.degree.value_or(3));
    aim = std::min(aim, std::pow(noise * defect(norm), 2));
    most = std::min(most, 9 * aim);
  }
  return {aim, most, std::pow(for_aliasing * whole(norm), 2) * share_of_run};
}

double ErrorBudget::defect(const double norm) const {
  return allowance((for_time + (control.is_limited_by_time ? shifted_to_time / 2 : 0)) *
                       whole(norm),
                   control.lasting_time_error);
}

double ErrorBudget::gap(const double norm) const {
  // The gap of one step does not add to that of the next, so it can borrow what is unused.
  return for_gap * whole(norm) + std::max(0.0, for_time * whole(norm) - control.lasting_time_error);
}

double ErrorBudget::tracing(const double norm) const {
  return (context.model.has_diffusion() ? for_tracing : for_tracing_without_diffusion) *
         whole(norm) * share_of_run;
}

double ErrorBudget::linear_solver(const double norm) const {
  return for_linear_solver * whole(norm) * share_of_run;
}

} // namespace adelm
