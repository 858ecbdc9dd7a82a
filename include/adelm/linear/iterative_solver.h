#pragma once

#include <adelm/linear/krylov.h>
#include <adelm/linear/linear_system.h>
#include <adelm/linear/sparse_inverse.h>
#include <adelm/parallel/pulse.h>

#include <optional>

namespace adelm {

/// An iteration ends once its error in L2 is below either of these.
struct SolverAccuracy {
  double absolute = 0;
  /// A share of the norm of the solution.
  double relative = 1e-13;
};

struct SolverOutcome {
  int n_iterations = 0;
  /// An estimate, in L2.
  double error = 0;
  bool has_converged = true;
};

/// Solves with a system by a Krylov method. It starts with a diagonal preconditioner. When that
/// proves slow it turns to ILU or multigrid for the low-order matrix, and stays with them, also if
/// the system changes a little. All is collective.
class IterativeSolver {
public:
  IterativeSolver(const LinearSystem &system, Pulse &pulse);

  /// To be called when the system has changed.
  void update();

  /// Improves the owned nodes of `solution`, but not the fixed ones. Throws RunError.
  SolverOutcome solve(const NodeVector &right_hand_side, NodeVector &solution,
                      SolverAccuracy accuracy);
  /// The same by GMRES with a preconditioner that is nearly exact, for a few iterations at most.
  SolverOutcome solve(const NodeVector &right_hand_side, NodeVector &solution,
                      SolverAccuracy accuracy, const LinearMap &inverse, int most_iterations);

private:
  struct Iteration {
    bool is_symmetric;
    LinearMap preconditioner;
    int most_iterations;
  };

  SolverOutcome iterate(const NodeVector &right_hand_side, NodeVector &solution,
                        SolverAccuracy accuracy, const Iteration &iteration);
  Iteration present_iteration();
  /// False if there is nothing stronger.
  bool strengthen();

  const LinearSystem &system;
  Pulse &pulse;
  /// Of LinearSystem::weights() and their reciprocals; zero at all but the unknowns.
  NodeVector roots;
  NodeVector inverse_roots;
  NodeVector inverse_diagonal;
  std::optional<SparseInverse::Method> method;
  std::optional<SparseInverse> low_order;
  bool is_low_order_stale = false;
  int n_iterations_when_fresh = 0;
  /// Those that solves with the diagonal have taken beyond the usual count.
  int n_extra_iterations = 0;
  KrylovSolver krylov;
  NodeVector in;
  NodeVector out;
};

} // namespace adelm
