#include <adelm/linear/iterative_solver.h>

#include <adelm/errors.h>
#include <adelm/linear/low_order_matrix.h>
#include <adelm/parallel/collective.h>

#include <algorithm>
#include <cmath>

namespace adelm {

namespace {

// These only save time: after so many iterations, the next preconditioner pays for its set-up.
constexpr int most_with_symmetric_jacobi = 150;
constexpr int most_with_jacobi = 20;
/// Setting ILU up costs as much as so many further ones, summed over the solves.
constexpr int most_extra_with_jacobi = 60;
constexpr int most_with_ilu = 100;
constexpr int most_with_multigrid = 3000;
/// Unlike the diagonal, the lumped mass keeps a smooth residual smooth, which then falls quickly.
/// So it scales the rows whose diagonal is at most this many times as large. Conjugate gradients
/// gain little by that, and would end on a rough residual, which overstates their error.
constexpr double most_stiffness_for_mass = 6;
/// Of GMRES. The long one costs more in orthogonalization than it saves, unless the system is hard.
constexpr unsigned short_basis = 12;
constexpr unsigned long_basis = 30;

/// Guards the promise. A small preconditioned residual may hide a smooth error that the first
/// iterations have not yet met, so it must also have fallen by this factor.
constexpr double least_reduction = 0.02;

/// From zero, the first residual stands for the norm of the solution until it has fallen so far. A
/// relative accuracy that asks for more needs the true norm, and so a second start.
constexpr double reduction_for_norm = 1e-4;

/// The error exceeds the preconditioned residual by up to the condition of the iteration, which
/// shows in its length.
double condition_after(const int n_iterations) {
  return 1.5 + std::pow(n_iterations / 8.0, 1.5);
}

} // namespace

IterativeSolver::IterativeSolver(const LinearSystem &system, Pulse &pulse)
    : system(system), pulse(pulse), in(system.space.zero_vector()), out(in) {}

void IterativeSolver::update() {
  roots.clear();
  inverse_diagonal.clear();
  is_low_order_stale = true;
}

SolverOutcome IterativeSolver::iterate(const NodeVector &right_hand_side, NodeVector &solution,
                                       const SolverAccuracy accuracy, const Iteration &iteration) {
  const NodeNumbering &numbering = system.space.numbering;
  const std::int32_t n = numbering.n_owned;
  if (on_any_rank(system.space.communicator(), roots.empty() && numbering.n_local > 0)) {
    inverse_roots = roots = system.weights();
    const std::vector<bool> is_unknown = system.unknowns();
    for (std::int32_t i = 0; i < n; ++i) {
      roots[i] = is_unknown[i] ? std::sqrt(roots[i]) : 0;
      inverse_roots[i] = is_unknown[i] ? 1 / roots[i] : 0;
    }
  }
  // The unknowns are scaled by the roots, so that the solver's norm is that of L2. So are the rows
  // for conjugate gradients; GMRES sees them only through the preconditioner.
  NodeVector change(n);
  system.multiply(solution, out);
  double square = 0;
  for (std::int32_t i = 0; i < n; ++i) {
    change[i] = inverse_roots[i] * (right_hand_side[i] - out[i]);
    square += std::pow(roots[i] * solution[i], 2);
  }
  const double unit = system.is_symmetric() ? 1 / std::sqrt(system.density()) : 1;
  const double norm = unit * std::sqrt(global_sum(system.space.communicator(), square));

  SolverOutcome outcome;
  double first = 0;
  bool needs_norm = false;
  KrylovTask task = {iteration.is_symmetric,
                     {},
                     {},
                     {},
                     iteration.most_iterations > most_with_ilu ? long_basis : short_basis};
  task.matrix = [&](const double *scaled, double *product) {
    for (std::int32_t i = 0; i < n; ++i)
      in[i] = inverse_roots[i] * scaled[i];
    system.multiply(in, out);
    for (std::int32_t i = 0; i < n; ++i)
      product[i] = inverse_roots[i] * out[i];
  };
  task.preconditioner = [&](const double *scaled, double *result) {
    for (std::int32_t i = 0; i < n; ++i)
      in[i] = roots[i] * scaled[i];
    iteration.preconditioner(in.data(), result);
    for (std::int32_t i = 0; i < n; ++i)
      result[i] *= roots[i];
  };
  task.is_done = [&](const int count, const double residual) {
    pulse.beat("solving", 4 * static_cast<double>(numbering.n_global));
    first = count == 0 ? unit * residual : first;
    const bool is_past_first = norm == 0 && unit * residual < reduction_for_norm * first;
    const double size = norm > 0 || is_past_first ? norm : first;
    const double rounding = std::max(1e-15 * std::max(first, norm), 1e-145);
    outcome = {count, unit * residual * (iteration.is_symmetric ? 1 : condition_after(count))};
    outcome.has_converged =
        unit * residual <= rounding ||
        (outcome.error <= std::max(accuracy.absolute, accuracy.relative * size) &&
         (iteration.is_symmetric ||
          unit * residual <= std::max(least_reduction * first, 1e3 * rounding)));
    needs_norm = !outcome.has_converged && is_past_first && accuracy.absolute == 0;
    return outcome.has_converged || needs_norm || count >= iteration.most_iterations ||
           !std::isfinite(residual);
  };
  krylov.solve(numbering, task, change);
  if (std::isfinite(outcome.error))
    for (std::int32_t i = 0; i < n; ++i)
      solution[i] += inverse_roots[i] * change[i];
  if (needs_norm) {
    const int n_earlier = outcome.n_iterations;
    outcome = iterate(right_hand_side, solution, accuracy, iteration);
    outcome.n_iterations += n_earlier;
  }
  return outcome;
}

IterativeSolver::Iteration IterativeSolver::present_iteration() {
  const std::int32_t n = system.space.numbering.n_owned;
  const bool is_symmetric = system.is_symmetric();
  if (method) {
    if (!low_order) {
      low_order.emplace(system.space, system.unknowns(), low_order_matrix(system), *method);
      is_low_order_stale = false;
      n_iterations_when_fresh = 0;
    }
    const auto invert = [=, this](const double *residual, double *result) {
      std::copy_n(residual, n, result);
      low_order->apply(result);
    };
    const int most = *method == SparseInverse::Method::incomplete_factorization
                         ? most_with_ilu
                         : most_with_multigrid;
    return {is_symmetric, invert, is_low_order_stale ? 2 * n_iterations_when_fresh + 10 : most};
  }
  if (on_any_rank(system.space.communicator(), inverse_diagonal.empty() && !in.empty())) {
    inverse_diagonal = system.diagonal();
    const NodeVector lumped = is_symmetric ? NodeVector() : system.lumped_terms();
    for (std::int32_t i = 0; i < n; ++i) {
      const double own = std::abs(inverse_diagonal[i]);
      const double entry = is_symmetric ? own : std::max(lumped[i], own / most_stiffness_for_mass);
      inverse_diagonal[i] = entry > 0 ? 1 / entry : 0;
    }
  }
  const auto scale = [=, this](const double *residual, double *result) {
    for (std::int32_t i = 0; i < n; ++i)
      result[i] = inverse_diagonal[i] * residual[i];
  };
  return {is_symmetric, scale,
          is_symmetric
              ? most_with_symmetric_jacobi
              : most_with_jacobi + std::max(most_extra_with_jacobi - n_extra_iterations, 0)};
}

bool IterativeSolver::strengthen() {
  using enum SparseInverse::Method;
  const bool is_stale = low_order && is_low_order_stale;
  low_order.reset();
  krylov = {};
  if (is_stale)
    return true;
  if (method && method != incomplete_factorization)
    return false;
  method = system.is_symmetric() ? symmetric_multigrid
           : method              ? multigrid
                                 : incomplete_factorization;
  return true;
}

SolverOutcome IterativeSolver::solve(const NodeVector &right_hand_side, NodeVector &solution,
                                     const SolverAccuracy accuracy) {
  for (int n_earlier = 0;;) {
    const Iteration iteration = present_iteration();
    if (!low_order || !low_order->is_singular) {
      SolverOutcome outcome = iterate(right_hand_side, solution, accuracy, iteration);
      n_extra_iterations += method ? 0 : std::max(outcome.n_iterations - most_with_jacobi, 0);
      if (!is_low_order_stale)
        n_iterations_when_fresh = std::max(n_iterations_when_fresh, outcome.n_iterations);
      outcome.n_iterations = n_earlier += outcome.n_iterations;
      if (outcome.has_converged)
        return outcome;
    }
    if (!strengthen())
      throw RunError("The linear solver does not converge.");
  }
}

SolverOutcome IterativeSolver::solve(const NodeVector &right_hand_side, NodeVector &solution,
                                     const SolverAccuracy accuracy, const LinearMap &inverse,
                                     const int most_iterations) {
  return iterate(right_hand_side, solution, accuracy, {false, inverse, most_iterations});
}

} // namespace adelm
