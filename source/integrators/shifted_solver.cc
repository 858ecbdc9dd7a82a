#include <adelm/integrators/shifted_solver.h>

#include <adelm/collocation/node_arithmetic.h>
#include <adelm/parallel/collective.h>

#include <algorithm>

namespace adelm {

namespace {

/// The most nodes that a direct solver gathers on one rank, by dimension. In 3D its cost grows too
/// fast to pay at any size.
constexpr std::array<double, 4> most_gathered = {0, 1e9, 3e5, 0};

// These only save time. Costs are measured, and counted in products with A.
constexpr double cost_of_substitution = 13;
constexpr double cost_of_factors = 400;
constexpr double cost_of_preconditioned_iteration = 17;
/// Up to this σ times the stiffness, Jacobi's preconditioner beats a factorization.
constexpr double mild_if_symmetric = 150;
constexpr double mild = 1.5;
constexpr int most_with_old_factors = 20;

} // namespace

ShiftedSolver::ShiftedSolver(const NodalEquation &equation, Pulse &pulse)
    : equation(equation), pulse(pulse), system(equation), iterative(std::in_place, system, pulse),
      change(equation.space.zero_vector()) {}

bool ShiftedSolver::prefers_factors(const double shift) const {
  const Space &space = equation.space;
  return CondensedFactors::n_gathered(space) <= most_gathered[space.element.dimension] &&
         (std::isinf(shift) || shift * equation.rates().stiffness >
                                   (equation.is_symmetric() ? mild_if_symmetric : mild));
}

double ShiftedSolver::cost_of_solve(const double shift) const {
  if (prefers_factors(shift))
    return equation.has_steady_matrix() ? cost_of_substitution
                                        : 5 * cost_of_preconditioned_iteration;
  const double stiffness = shift * equation.rates().stiffness;
  return equation.is_symmetric() ? 6 + 5 * std::sqrt(std::min(stiffness, 4e3))
                                 : 15 + std::min(25 * stiffness, 140.0);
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
  factors.reset();
  factors.emplace(system);
  pulse.beat("factorizing",
             cost_of_factors * static_cast<double>(equation.space.numbering.n_global));
  fit = factors->is_singular() ? Fit::approximate : Fit::unchecked;
  wasted = 0;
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

void ShiftedSolver::solve_directly(const NodeVector &right_hand_side, NodeVector &solution) {
  const std::int32_t n = equation.space.numbering.n_owned;
  const auto correct = [&](const NodeVector &rest) {
    factors->solve(rest.data(), change.data());
    add_multiple(1, equation.owned(change), solution.data());
    ++n_iterations;
  };
  const auto find_residual = [&]() -> const NodeVector & {
    system.multiply(solution, residual);
    for (std::int32_t node = 0; node < n; ++node)
      residual[node] = right_hand_side[node] - residual[node];
    return residual;
  };
  const bool has_guess = on_any_rank(
      equation.model.communicator,
      std::ranges::any_of(equation.owned(solution), [](const double u) { return u != 0; }));
  correct(has_guess ? find_residual() : right_hand_side);
  if (fit == Fit::unchecked) {
    correct(find_residual());
    fit = equation.norm(change) <= 1e-7 * equation.norm(solution) ? Fit::exact : Fit::approximate;
  }
  pulse.beat("solving",
             cost_of_substitution * static_cast<double>(equation.space.numbering.n_global));
}

void ShiftedSolver::solve(const double shift, const NodeVector &right_hand_side,
                          NodeVector &solution, const SolverAccuracy accuracy) {
  go_to(shift);
  const auto inverse = [&](const double *in, double *out) { factors->solve(in, out); };
  for (const NodeVector guess = fit == Fit::exact ? NodeVector() : solution;; solution = guess) {
    if (fit == Fit::stale && !prefers_factors(shift))
      break;
    if (fit == Fit::stale && (!factors || wasted > cost_of_factors))
      factorize();
    if (fit == Fit::unchecked || fit == Fit::exact)
      solve_directly(right_hand_side, solution);
    if (fit == Fit::exact)
      return;
    if (!factors)
      break;
    const SolverOutcome outcome =
        iterative->solve(right_hand_side, solution, accuracy, inverse, most_with_old_factors);
    n_iterations += outcome.n_iterations;
    // New factors would not stay exact for a matrix that changes all the time.
    wasted += cost_of_preconditioned_iteration *
              std::max(outcome.n_iterations - (equation.has_steady_matrix() ? -1 : 2), 0);
    if (outcome.has_converged)
      return;
    factors.reset();
  }
  n_iterations += iterative->solve(right_hand_side, solution, accuracy).n_iterations;
}

} // namespace adelm
