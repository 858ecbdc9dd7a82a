#pragma once

#include <adelm/diffusion/step_equation.h>

namespace adelm {

/// Collective. ∮ ε ∂u/∂n for the solution of a step: g − αu where a flux is given, and the residual
/// of the equation at the nodes where u is given.
double diffusive_flux(const StepEquation &equation, const NodeVector &solution);

} // namespace adelm
