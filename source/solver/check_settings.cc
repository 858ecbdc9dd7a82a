#include <adelm/solver/check_settings.h>

#include <adelm/characteristics/backward_differences.h>
#include <adelm/conservation/bounds.h>
#include <adelm/errors.h>
#include <adelm/fem/element.h>
#include <adelm/problem/survey.h>

#include <fmt/format.h>

#include <cmath>
#include <limits>

namespace adelm {

namespace {

template <typename Number>
void require_within(const char *name, const std::optional<Number> value, const Number least,
                    const Number most) {
  if (value && !(least <= *value && *value <= most))
    throw InputError(fmt::format("{}: must be from {} to {}, not {}.", name, least, most, *value));
}

void require_positive(const char *name, const std::optional<double> value) {
  if (value && !(*value > 0 && std::isfinite(*value)))
    throw InputError(fmt::format("{}: must be positive and finite, not {}.", name, *value));
}

} // namespace

void check_settings(const Settings &settings) {
  require_positive("Accuracy/Tolerance", settings.tolerance);
  require_within<double>("Accuracy/Tolerance", settings.tolerance, 1e-12, 1);
  require_positive("Accuracy/Reference scale", settings.reference_scale);
  require_within("Method/Degree", settings.degree, 1, highest_degree);
  require_within("Method/Time order", settings.time_order, 1, highest_time_order);
  require_positive("Method/Time step", settings.time_step);
  require_positive("Method/Maximum time step", settings.maximum_time_step);
  require_within("Method/Initial refinement", settings.initial_refinement, 0, 1000);
  require_within("Method/Maximum refinement", settings.maximum_refinement, 0, 1000);
  require_within<std::int64_t>("Method/Maximum unknowns", settings.maximum_unknowns, 1,
                               std::numeric_limits<std::int64_t>::max());
  if (settings.bounds && !((*settings.bounds)[0] < (*settings.bounds)[1]))
    throw InputError("Method/Bounds: the lower bound must be below the upper one.");

  if (settings.error_control == Settings::ErrorControl::energy && settings.time_order > 1)
    throw InputError("Method/Time order: the indicators of Error control = energy hold for order 1 "
                     "alone.");
  if (settings.error_control == Settings::ErrorControl::energy &&
      settings.frame == Settings::Frame::fixed)
    throw InputError(
        "Method/Frame: the indicators of Error control = energy hold in a moving frame alone.");
  const EnergySettings &energy = settings.energy;
  require_positive("Energy control/Time tolerance", energy.time_tolerance);
  require_positive("Energy control/Space tolerance", energy.space_tolerance);
  require_within<double>("Energy control/Coarsening tolerance", energy.coarsening_tolerance, 0,
                         1e300);
  require_within<double>("Energy control/Step reduction", energy.step_reduction, 0.01, 0.99);
  require_within<double>("Energy control/Step growth", energy.step_growth, 1, 100);
  require_within<double>("Energy control/Growth threshold", energy.growth_threshold, 0, 1);
}

void check_settings(const Settings &settings, const Model &model) {
  for (const auto &[name, step] :
       {std::pair("Method/Time step", settings.time_step),
        std::pair("Method/Maximum time step", settings.maximum_time_step)})
    if (step && *step < 1e-12 * model.duration())
      throw InputError(fmt::format("{}: {} is too short for a run of length {}.", name, *step,
                                   model.duration()));
  if (model.steady && settings.error_control == Settings::ErrorControl::energy)
    throw InputError(
        "Steady state: the indicators of Error control = energy need steps in time. Use "
        "Error control = tolerance.");
  if (model.steady && settings.frame == Settings::Frame::moving)
    throw InputError("Method/Frame: a steady state is solved in a fixed frame. Use auto or fixed.");
  if (settings.tracer == Settings::Tracer::volume_preserving &&
      (model.geographic || !is_divergence_free(model)))
    throw InputError("Method/Tracer: the volume preserving tracer needs a velocity without "
                     "divergence, in a flat space. Use the adaptive one.");
  if (settings.bounds && !model.steady)
    check_initial_value(model, *settings.bounds);
  if (settings.conserve_mass && !model.conservative && !model.steady && !is_dilation_free(model))
    throw InputError("Method/Conserve mass: the velocity has a divergence, so the advective form "
                     "does not conserve mass. Set Equation form = conservative.");
}

} // namespace adelm
