#include <adelm/fem/exponential_step.h>

#include <adelm/fem/step_plan.h>

#include <cmath>
#include <numbers>

namespace adelm {

namespace {

constexpr int most_terms = 48;

/// With b an eigenvalue of B, the exponential is f = exp((1 − 1/b)/γ). It is written as
///   f = b·(b − r·b(1 − b)),
/// so that the error of a series for r is in proportion to what diffusion changes, and the waves
/// that the mesh cannot hold are damped in any case. These are r's Chebyshev coefficients on [0,
/// 1].
std::array<double, most_terms> series() {
  constexpr int n = 2 * most_terms;
  std::array<double, most_terms> coefficients = {};
  for (int i = 0; i < n; ++i) {
    const double angle = std::numbers::pi * (i + 0.5) / n;
    const double b = (1 + std::cos(angle)) / 2;
    const double r = (b - std::exp((1 - 1 / b) / stage_of_leap) / b) / (b * (1 - b));
    for (int k = 0; k < most_terms; ++k)
      coefficients[k] += r * std::cos(k * angle) * (k == 0 ? 1 : 2) / n;
  }
  return coefficients;
}

} // namespace

ExponentialStep::ExponentialStep(const StepEquation &equation,
                                 ConjugateGradients::Accuracy accuracy) {
  static const std::array<double, most_terms> coefficients = series();
  // Errors of the linear systems grow by about this factor through the series.
  constexpr double magnification = 1.5 / stage_of_leap;
  const Space &space = equation.space;
  accuracy = {accuracy.absolute / (2 * magnification), accuracy.relative / (2 * magnification)};
  double solver_error = 0;
  int n_iterations = 0;
  const auto counted = [&](StepEquation::Solution stage) {
    solver_error = std::max(solver_error, stage.outcome.error);
    n_iterations += stage.outcome.n_iterations;
    return std::move(stage.values);
  };
  const auto diffuse = [&](const NodeVector &values, const bool with_boundary_data) {
    return counted(equation.solve(values, with_boundary_data, accuracy));
  };

  last_target = first_stage = counted(equation.solve(accuracy));
  const double size = space.norm(first_stage);
  accuracy = {std::max(accuracy.absolute, accuracy.relative * size), 1e-14};
  NodeVector term = diffuse(first_stage, true);
  for (std::size_t i = 0; i < term.size(); ++i)
    term[i] = first_stage[i] - term[i];

  // No Chebyshev polynomial exceeds 1, so the coefficients left out bound the error.
  const double change = space.norm(term);
  int n_terms = most_terms;
  double series_error = 0;
  while (n_terms > 1 && series_error + change * std::abs(coefficients[n_terms - 1]) <=
                            magnification * accuracy.absolute)
    series_error += change * std::abs(coefficients[--n_terms]);
  NodeVector previous = space.zero_vector();
  for (int k = 0; k < n_terms; ++k) {
    if (k > 0) {
      const NodeVector diffused = diffuse(term, false);
      for (std::size_t i = 0; i < term.size(); ++i)
        previous[i] = (k == 1 ? 1 : 2) * (2 * diffused[i] - term[i]) - previous[i];
      std::swap(previous, term);
    }
    for (std::size_t i = 0; i < term.size(); ++i)
      last_target[i] -= coefficients[k] * term[i];
  }
  solution.values = diffuse(last_target, true);
  solution.outcome = {n_iterations, series_error + magnification * solver_error};
}

} // namespace adelm
