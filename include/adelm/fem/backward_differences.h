#pragma once

#include <array>
#include <span>

namespace adelm {

inline constexpr int highest_time_order = 5;

/// Along a path, u changes by diffusion alone once reaction and source are accounted for. The
/// backward difference formula through old values v_j of ages τ_j gives the equation
///   α (U − z) = ∇·(ε∇U), with α = Σ 1/τ_j and z = Σ target_j v_j.
struct BackwardDifferences {
  using Weights = std::array<double, highest_time_order + 1>;

  /// Ages ascend. The formula uses `order` of them, or all if there are no more.
  BackwardDifferences(std::span<const double> ages, int order);

  double rate = 0;
  Weights target = {};
  /// Extrapolation through one more value than the formula uses, where there is one. U minus this,
  /// over the greatest age, is the defect of the formula.
  Weights prediction = {};
  double prediction_age = 0;
  /// The same for the order below.
  Weights cruder_prediction = {};
  double cruder_age = 0;
  int n_values = 0;
};

} // namespace adelm
