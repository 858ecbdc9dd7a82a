#pragma once

#include <adelm/problem/mass_fluxes.h>
#include <vector>

namespace adelm {

/// The mass budget of the solution of one time, which is then carried on without diffusion.
struct MassAccount {
  double time = 0;
  /// The mass of that function by now, and the signed sums since the start of the run.
  double mass = 0;
  MassFluxes gains = {};
  /// The L2 norms of what `Bounds` and `Conserve mass` have been charged, summed over the steps.
  double clipping = 0;
  double correction = 0;
};

/// What the mass budget remembers from step to step, the same on every rank.
struct MassLedger {
  /// Of the latest solution and of those that a step may build on, newest first.
  std::vector<MassAccount> accounts;
  double initial_mass = 0;
  /// The largest ∫ m|u| so far.
  double largest_amount = 0;
  /// True for the advective form with m_t + ∇·(m b) ≠ 0.
  bool has_divergence = false;
};

} // namespace adelm
