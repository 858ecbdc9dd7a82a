#include <adelm/discretization/conjugate_gradients.h>

#include <adelm/errors.h>
#include <adelm/fields/simd.h>
#include <adelm/parallel/collective.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace adelm {

namespace {

constexpr int most_iterations = 100000;

ADELM_VECTORIZED double local_dot(const std::size_t n, const double *a, const double *b) {
  double sum = 0;
#pragma omp simd reduction(+ : sum) simdlen(16)
  for (std::size_t i = 0; i < n; ++i)
    sum += a[i] * b[i];
  return sum;
}

/// y = a·x + b·y.
ADELM_VECTORIZED void update(const double a, const NodeVector &x, const double b, NodeVector &y) {
  for (std::size_t i = 0; i < y.size(); ++i)
    y[i] = a * x[i] + b * y[i];
}

ADELM_VECTORIZED void scale(const NodeVector &factors, const NodeVector &in, NodeVector &out) {
  for (std::size_t i = 0; i < in.size(); ++i)
    out[i] = factors[i] * in[i];
}

} // namespace

ConjugateGradients::ConjugateGradients(const StepMatrix &matrix)
    : matrix(matrix), inverse_diagonal(matrix.diagonal()),
      least_rate(std::numeric_limits<double>::infinity()) {
  for (double &entry : inverse_diagonal)
    entry = 1 / entry;
  for (const std::int32_t node : matrix.boundary.fixed_nodes)
    inverse_diagonal[node] = 0;
  for (const CellSamples &samples : matrix.samples)
    least_rate = std::min(least_rate, samples.rate);
  least_rate = -global_max(matrix.space.communicator(), -least_rate);
}

double ConjugateGradients::dot(const NodeVector &a, const NodeVector &b) const {
  return global_sum(matrix.space.communicator(),
                    local_dot(matrix.space.numbering.n_owned, a.data(), b.data()));
}

double ConjugateGradients::precondition(const NodeVector &residual, NodeVector &result) const {
  scale(inverse_diagonal, residual, result);
  return dot(residual, result);
}

ConjugateGradients::Outcome ConjugateGradients::solve(NodeVector right_hand_side,
                                                      NodeVector &solution,
                                                      const Accuracy accuracy) const {
  NodeVector &residual = right_hand_side;
  NodeVector work;
  matrix.multiply(solution, work);
  const double first_energy = dot(solution, work);
  // 2x·b − x·Ax, which rises to the energy of the solution if its fixed nodes are zero.
  double energy = 2 * dot(solution, residual) - first_energy;
  update(-1, work, 1, residual);
  NodeVector direction(solution.size());
  double product = precondition(residual, direction);
  const double rounding = 1e-15 * std::sqrt(std::max(first_energy, product) / least_rate);

  for (int iteration = 0; iteration < most_iterations && std::isfinite(product); ++iteration) {
    // α‖e‖² ≤ r·A⁻¹r ≤ κ r·Pr, and the count of iterations grows as the root of the condition κ.
    const double error = std::sqrt(product / least_rate) * std::max(2.0, iteration / 3.0);
    const double norm = std::sqrt(std::abs(energy) / least_rate);
    if (error <= std::max({accuracy.absolute, accuracy.relative * norm, rounding}) ||
        product < 1e-290)
      return {iteration, error};
    matrix.multiply(direction, work);
    const double length = product / dot(direction, work);
    energy += length * product;
    update(length, direction, 1, solution);
    update(-length, work, 1, residual);
    const double previous = std::exchange(product, precondition(residual, work));
    update(1, work, product / previous, direction);
  }
  throw RunError("The linear solver does not converge. Is the diffusivity positive semidefinite?");
}

} // namespace adelm
