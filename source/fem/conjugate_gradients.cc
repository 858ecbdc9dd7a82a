#include <adelm/fem/conjugate_gradients.h>

#include <adelm/errors.h>
#include <adelm/fem/coarse_correction.h>
#include <adelm/parallel/collective.h>
#include <adelm/parallel/simd.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace adelm {

namespace {

constexpr int most_iterations = 100000;
/// The progress of Jacobi's preconditioner is judged after each so many iterations.
constexpr int trial_length = 15;

ADELM_VECTORIZED double local_dot(const std::size_t n, const double *a, const double *b) {
  double sum = 0;
#pragma omp simd reduction(+ : sum) simdlen(16)
  for (std::size_t i = 0; i < n; ++i)
    sum += a[i] * b[i];
  return sum;
}

/// Sets out = factors·in, and returns in·out over the first n.
ADELM_VECTORIZED double scale(const std::size_t n, const NodeVector &factors, const NodeVector &in,
                              NodeVector &out) {
  double sum = 0;
#pragma omp simd reduction(+ : sum) simdlen(16)
  for (std::size_t i = 0; i < n; ++i) {
    out[i] = factors[i] * in[i];
    sum += in[i] * out[i];
  }
  for (std::size_t i = n; i < in.size(); ++i)
    out[i] = factors[i] * in[i];
  return sum;
}

ADELM_VECTORIZED void subtract(const double factor, const NodeVector &x, NodeVector &y) {
  for (std::size_t i = 0; i < y.size(); ++i)
    y[i] -= factor * x[i];
}

/// Moves the solution along the direction, and then turns that.
ADELM_VECTORIZED void advance(const double length, const double kept, const NodeVector &steepest,
                              NodeVector &direction, NodeVector &solution) {
#pragma omp simd
  for (std::size_t i = 0; i < solution.size(); ++i) {
    solution[i] += length * direction[i];
    direction[i] = steepest[i] + kept * direction[i];
  }
}

NodeVector inverse_diagonal_of(const StepMatrix &matrix) {
  NodeVector entries = matrix.diagonal();
  for (double &entry : entries)
    entry = 1 / entry;
  for (const std::int32_t node : matrix.boundary.fixed_nodes)
    entries[node] = 0;
  return entries;
}

} // namespace

ConjugateGradients::ConjugateGradients(const StepMatrix &matrix)
    : matrix(matrix), inverse_diagonal(inverse_diagonal_of(matrix)),
      least_rate(std::numeric_limits<double>::infinity()) {
  for (const CellSamples &samples : matrix.samples)
    least_rate = std::min(least_rate, samples.rate);
  if (matrix.diffusion != nullptr && matrix.space.map.model.has_diffusion())
    inverse_mass = inverse_diagonal_of({matrix.space, matrix.samples, nullptr, matrix.boundary});
  for (std::size_t node = 0; node < inverse_mass.size() && !is_stiff; ++node)
    is_stiff = inverse_mass[node] > 2 * inverse_diagonal[node];

  std::array<double, 2> largest = {-least_rate, is_stiff ? 1.0 : 0.0};
  global_max(matrix.space.communicator(), largest);
  least_rate = -largest[0];
  is_stiff = largest[1] > 0;
  if (!is_stiff)
    inverse_mass = NodeVector();
}

ConjugateGradients::~ConjugateGradients() = default;

double ConjugateGradients::dot(const NodeVector &a, const NodeVector &b) const {
  return global_sum(matrix.space.communicator(),
                    local_dot(matrix.space.numbering.n_owned, a.data(), b.data()));
}

double ConjugateGradients::precondition(const NodeVector &residual, NodeVector &result) const {
  const double product = scale(matrix.space.numbering.n_owned, inverse_diagonal, residual, result);
  if (!coarse)
    return global_sum(matrix.space.communicator(), product);
  coarse->add(residual, result);
  return dot(residual, result);
}

// A ≥ αM gives α‖e‖² ≤ r·(αM)⁻¹r, and M is close to its diagonal on smooth functions.
double ConjugateGradients::smooth_error(const NodeVector &residual) const {
  double sum = 0;
  for (std::int32_t node = 0; node < matrix.space.numbering.n_owned; ++node)
    sum += inverse_mass[node] * residual[node] * residual[node];
  return std::sqrt(global_sum(matrix.space.communicator(), sum) / least_rate);
}

// The costs have been measured, and are counted in iterations with Jacobi alone.
bool ConjugateGradients::correction_pays(const double digits_of_trial,
                                         const double digits_left) const {
  const Space &space = matrix.space;
  // ML numbers its rows by int.
  if (space.forest->n_global_cells() > std::numeric_limits<int>::max() / 2)
    return false;
  const double degree = space.element.degree;
  const double set_up = 10 + 80 / degree + 1.5e5 / static_cast<double>(space.numbering.n_global);
  const double gained = std::max(digits_of_trial, 0.1);
  const double lost = trial_length - (3 + 2 * degree) * gained;
  n_lost += lost;
  return lost > 0 && n_lost + lost * digits_left / gained > set_up;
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
  subtract(1, work, residual);
  NodeVector direction(solution.size());
  double product = precondition(residual, direction);
  const double rounding = 1e-15 * std::sqrt(std::max(first_energy, product) / least_rate);

  double before_trial = product;
  for (int iteration = 0; iteration < most_iterations && std::isfinite(product); ++iteration) {
    const double norm = std::sqrt(std::abs(energy) / least_rate);
    const double target = std::max({accuracy.absolute, accuracy.relative * norm, rounding});
    // α‖e‖² ≤ r·A⁻¹r ≤ κ r·Pr, and the count of iterations grows as the root of the condition κ.
    // With Jacobi alone, κ may be large before the count shows it.
    double error = std::sqrt(product / least_rate) * std::max(2.0, iteration / 3.0);
    const bool may_correct = is_stiff && !coarse;
    const bool trial_ends = may_correct && iteration > 0 && iteration % trial_length == 0;
    if (may_correct && (error <= target || trial_ends))
      error = std::max(error, smooth_error(residual));
    if (error <= target || product < 1e-290)
      return {iteration, error};
    if (trial_ends &&
        correction_pays(std::log10(std::exchange(before_trial, product) / product) / 2,
                        std::log10(error / target))) {
      coarse = std::make_unique<CoarseCorrection>(matrix);
      product = precondition(residual, direction);
    }
    matrix.multiply(direction, work);
    const double length = product / dot(direction, work);
    energy += length * product;
    subtract(length, work, residual);
    const double previous = std::exchange(product, precondition(residual, work));
    advance(length, product / previous, work, direction, solution);
  }
  throw RunError("The linear solver does not converge. Is the diffusivity positive semidefinite?");
}

} // namespace adelm
