#pragma once

#include <adelm/schemes/collocation.h>

namespace adelm {

// Whether a problem has one steady state. All is collective, and throws InputError with the cause.

/// Something must hold the level of u, or let mass out.
void check_sinks(const NodalEquation &equation);

/// The state for a unit source and no other data is the mean age of the matter. It is finite and
/// positive if and only if all else dies away. Takes two degrees on one mesh, which have been
/// solved.
void check_ages(Collocation &first, Collocation &second);

} // namespace adelm
