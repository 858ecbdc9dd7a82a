#pragma once

#include <adelm/fem/step_equation.h>

namespace adelm {

/// Diffusion over a whole step without error in time: U = exp(−τA) z, where backward Euler gives
/// (1 + τA)⁻¹ z. The exponential is a polynomial in B = (1 + γτA)⁻¹, so one matrix serves; its
/// equation is that of a plan that leaps.
struct ExponentialStep {
  /// Collective. `accuracy` is in L2, for the series and the linear systems together.
  ExponentialStep(const StepEquation &equation, ConjugateGradients::Accuracy accuracy);

  /// B z.
  NodeVector first_stage;
  /// The target for which the equation has the solution U.
  NodeVector last_target;
  StepEquation::Solution solution;
};

} // namespace adelm
