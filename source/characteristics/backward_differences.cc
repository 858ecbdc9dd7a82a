#include <adelm/characteristics/backward_differences.h>

#include <algorithm>

namespace adelm {

namespace {

/// The Lagrange polynomials on the ages, at age zero.
BackwardDifferences::Weights extrapolation(const std::span<const double> ages) {
  BackwardDifferences::Weights weights = {};
  for (std::size_t j = 0; j < ages.size(); ++j) {
    weights[j] = 1;
    for (std::size_t i = 0; i < ages.size(); ++i)
      weights[j] *= i == j ? 1 : ages[i] / (ages[i] - ages[j]);
  }
  return weights;
}

} // namespace

BackwardDifferences::BackwardDifferences(const std::span<const double> ages, const int order)
    : n_values(std::min(static_cast<int>(ages.size()), order)) {
  target = extrapolation(ages.first(n_values));
  for (int j = 0; j < n_values; ++j)
    rate += 1 / ages[j];
  for (int j = 0; j < n_values; ++j)
    target[j] /= ages[j] * rate;
}

} // namespace adelm
