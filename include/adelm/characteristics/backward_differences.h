#pragma once

#include <array>
#include <span>

namespace adelm {

inline constexpr int highest_time_order = 5;

/// Along a path, u changes by diffusion alone once reaction and source are accounted for. The
/// backward difference formula through old values v_j of ages τ_j gives the equation
///   α (U − z) = ∇·(ε∇U), with α = Σ 1/τ_j and z = Σ target_j v_j.
struct BackwardDifferences {
  using Weights = std::array<double, highest_time_order>;

  /// Ages ascend. The formula uses `order` of them, or all if there are no more.
  BackwardDifferences(std::span<const double> ages, int order);

  double rate = 0;
  Weights target = {};
  int n_values = 0;
};

} // namespace adelm
