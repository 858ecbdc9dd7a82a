#pragma once

#include <adelm/fem/step_equation.h>

namespace adelm {

/// Collective. ∮ ε ∂u/∂n for the solution of a step: g − αu where a flux is given, and the residual
/// of the equation at the nodes where u is given.
double diffusive_flux(const StepEquation &equation, const NodeVector &solution);

/// Collective. What diffuses in during an ExponentialStep, which has no single residual: ∫(U − z),
/// or zero if u is given nowhere.
double diffused_mass(const StepEquation &equation, const NodeVector &solution);

/// Collective. Paths that have just entered take a formula of low order. Where diffusion is strong,
/// its error leaves through the boundary at once, and shows in the flux and not in the solution.
/// This bounds it by half of all that diffusion does to these paths.
double flux_uncertainty(const StepEquation &equation, const NodeVector &solution);

} // namespace adelm
