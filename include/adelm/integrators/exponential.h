#pragma once

#include <adelm/integrators/evolution.h>

namespace adelm {

/// What Statistics::time_order shows for it, and what Settings::time_order must allow.
inline constexpr int exponential_order = 5;

/// Collective. An exponential integrator for a span in which the equation is steady, and which it
/// has begun. Arnoldi's process on (M + γA)⁻¹M needs one matrix and some tens of solves with it,
/// however stiff the equation and however rough the start.
void advance_by_exponential(Integration &integration, Interval span);

/// Collective. In products with A.
double cost_of_exponential(const Integration &integration, double length);

} // namespace adelm
