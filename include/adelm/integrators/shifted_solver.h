#pragma once

#include <adelm/integrators/condensed_factors.h>
#include <adelm/linear/iterative_solver.h>

namespace adelm {

/// Solves with M + σA, directly or by iteration, whichever costs less. When σ or the equation has
/// changed, the old factors serve for corrections until these have cost as much as new ones would.
/// All is collective.
class ShiftedSolver {
public:
  ShiftedSolver(const NodalEquation &equation, Pulse &pulse);

  /// `solution` brings a guess, and the values of the fixed nodes. Returns about the error in L2
  /// that an iteration has left. Throws RunError.
  double solve(double shift, const NodeVector &right_hand_side, NodeVector &solution,
               SolverAccuracy accuracy);
  /// Announces many solves with one matrix.
  void prepare(double shift);

  /// Keeps only exact factors, so that later results are those of a new solver.
  void forget_history();

  /// What a solve with a shift is expected to cost, in products with A.
  double cost_of_solve(double shift) const;
  double cost_of_preparing(double shift) const;

  /// A direct solve counts as one.
  int n_iterations = 0;

private:
  double cost_of_iterating(double shift) const;
  double cost_with_factors() const;
  bool prefers_factors(double shift) const;
  void go_to(double shift);
  void factorize();
  /// Adds to the solution what the factors make of its residual, and keeps that in `change`.
  void correct(const NodeVector &right_hand_side, NodeVector &solution);
  bool solve_with_old_factors(const NodeVector &right_hand_side, NodeVector &solution,
                              SolverAccuracy accuracy);

  const NodalEquation &equation;
  Pulse &pulse;
  ShiftedSystem system;
  std::int64_t version = -1;
  std::optional<IterativeSolver> iterative;
  std::optional<CondensedFactors> factors;
  enum class Fit { unchecked, exact, approximate, stale } fit = Fit::stale;
  double wasted = 0;
  double contraction = 0;
  NodeVector residual;
  NodeVector change;
};

} // namespace adelm
