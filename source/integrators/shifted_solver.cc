#include <adelm/integrators/shifted_solver.h>

#include <adelm/collocation/node_arithmetic.h>
#include <adelm/parallel/collective.h>

#include <algorithm>

namespace adelm {

namespace {

/// The most nodes on faces for a direct solver, by dimension, which bounds what it gathers on one
/// rank. In 3D its cost grows too fast to pay at any size.
constexpr std::array<double, 4> most_on_faces = {0, 1e9, 3e5, 0};

// These only save time. Costs are measured, and counted in products with A.
constexpr double cost_of_substitution = 6;
constexpr double cost_of_factors = 200;
constexpr double cost_of_correction = cost_of_substitution + 2;
/// Of a matrix that changes: how many corrections a solve takes, with its share of new factors.
constexpr double corrections_per_solve = 3.5;
/// Of one that does not: how many solves share the factors.
constexpr double solves_per_factors = 30;
/// Old factors are dropped if a correction is not this much smaller than the one before.
constexpr double worst_contraction = 0.3;
/// The contraction that was last seen is trusted less with each solve.
constexpr double power_of_old_contraction = 0.8;
constexpr int most_with_inexact_factors = 20;
/// A symmetric matrix that changes does so with moving nodes, and too fast for old factors.
constexpr double cost_with_moving_factors = 40;

} // namespace

ShiftedSolver::ShiftedSolver(const NodalEquation &equation, Pulse &pulse)
    : equation(equation), pulse(pulse), system(equation), iterative(std::in_place, system, pulse),
      change(equation.space.zero_vector()) {}

// Fitted to runs. The cost levels off where a stronger preconditioner takes over.
double ShiftedSolver::cost_of_iterating(const double shift) const {
  const double root = std::sqrt(shift * equation.rates().stiffness);
  return equation.is_symmetric() ? 4 + 2.5 * std::min(root, 100.0) : 10 + 10 * std::min(root, 8.0);
}

double ShiftedSolver::cost_with_factors() const {
  return equation.has_steady_matrix() ? cost_of_substitution
         : equation.is_symmetric()    ? cost_with_moving_factors
                                      : corrections_per_solve * cost_of_correction;
}

bool ShiftedSolver::prefers_factors(const double shift) const {
  const Space &space = equation.space;
  return CondensedFactors::n_nodes_on_faces(space) <= most_on_faces[space.element.dimension] &&
         (std::isinf(shift) ||
          cost_of_iterating(shift) >
              cost_with_factors() +
                  (equation.has_steady_matrix() ? cost_of_factors / solves_per_factors : 0));
}

double ShiftedSolver::cost_of_solve(const double shift) const {
  return prefers_factors(shift) ? cost_with_factors() : cost_of_iterating(shift);
}

double ShiftedSolver::cost_of_preparing(const double shift) const {
  return prefers_factors(shift) ? cost_of_factors : 0;
}

void ShiftedSolver::go_to(const double shift) {
  if (shift == system.shift && version == equation.version)
    return;
  system.shift = shift;
  version = equation.version;
  iterative->update();
  fit = Fit::stale;
}

void ShiftedSolver::factorize() {
  factors.emplace(system);
  pulse.beat("factorizing",
             cost_of_factors * static_cast<double>(equation.space.numbering.n_global));
  fit = factors->is_singular() ? Fit::approximate : Fit::unchecked;
  wasted = 0;
  contraction = worst_contraction;
  if (factors->is_singular())
    factors.reset();
}

void ShiftedSolver::forget_history() {
  iterative.emplace(system, pulse);
  wasted = std::numeric_limits<double>::infinity();
  if (fit == Fit::exact)
    fit = Fit::unchecked;
  else
    fit = Fit::stale;
}

void ShiftedSolver::prepare(const double shift) {
  go_to(shift);
  if (fit == Fit::stale && prefers_factors(shift))
    factorize();
}

void ShiftedSolver::correct(const NodeVector &right_hand_side, NodeVector &solution) {
  const bool has_guess = on_any_rank(
      equation.model.communicator,
      std::ranges::any_of(equation.owned(solution), [](const double u) { return u != 0; }));
  if (has_guess) {
    system.multiply(solution, residual);
    for (std::int32_t node = 0; node < equation.space.numbering.n_owned; ++node)
      residual[node] = right_hand_side[node] - residual[node];
  }
  factors->solve((has_guess ? residual : right_hand_side).data(), change.data());
  add_multiple(1, equation.owned(change), solution.data());
  ++n_iterations;
  pulse.beat("solving",
             cost_of_substitution * static_cast<double>(equation.space.numbering.n_global));
}

// If the corrections shrink by θ, the last leaves θ/(1 − θ) of itself.
bool ShiftedSolver::solve_with_old_factors(const NodeVector &right_hand_side, NodeVector &solution,
                                           const SolverAccuracy accuracy) {
  contraction = std::pow(std::max(contraction, 1e-3), power_of_old_contraction);
  for (double last = 0, goal = 0; wasted <= cost_of_factors; wasted += cost_of_correction) {
    correct(right_hand_side, solution);
    const double size = equation.norm(change);
    if (last == 0)
      goal = std::max(accuracy.absolute, accuracy.relative * equation.norm(solution));
    else if (contraction = size / last; !(contraction <= worst_contraction))
      return false;
    if (size * contraction <= goal * (1 - contraction))
      return true;
    last = size;
  }
  return false;
}

double ShiftedSolver::solve(const double shift, const NodeVector &right_hand_side,
                            NodeVector &solution, const SolverAccuracy accuracy) {
  go_to(shift);
  const NodeVector guess = fit == Fit::exact ? NodeVector() : solution;
  if (fit == Fit::stale && factors) {
    // New factors would stay exact only for a matrix that does not change.
    wasted += equation.has_steady_matrix() ? cost_of_correction : 0;
    if (solve_with_old_factors(right_hand_side, solution, accuracy))
      return contraction * equation.norm(change);
    solution = guess;
    factors.reset();
  }
  prepare(shift);
  if (fit == Fit::unchecked || fit == Fit::exact)
    correct(right_hand_side, solution);
  if (fit == Fit::unchecked) {
    correct(right_hand_side, solution);
    fit = equation.norm(change) <= 1e-7 * equation.norm(solution) ? Fit::exact : Fit::approximate;
  }
  if (fit == Fit::exact)
    return 0;
  if (fit == Fit::approximate && factors) {
    solution = guess;
    const SolverOutcome outcome = iterative->solve(
        right_hand_side, solution, accuracy,
        [&](const double *in, double *out) { factors->solve(in, out); }, most_with_inexact_factors);
    n_iterations += outcome.n_iterations;
    if (outcome.has_converged)
      return outcome.error;
    factors.reset();
    solution = guess;
  }
  const SolverOutcome outcome = iterative->solve(right_hand_side, solution, accuracy);
  n_iterations += outcome.n_iterations;
  return outcome.error;
}

} // namespace adelm
