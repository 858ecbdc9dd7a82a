#pragma once

#include <adelm/discretization/step_matrix.h>

namespace adelm {

/// Solves systems with one step matrix, by preconditioned conjugate gradients.
class ConjugateGradients {
public:
  /// The iteration ends once its error in L2 is below either of these.
  struct Accuracy {
    double absolute = 0;
    /// A share of the norm of the solution.
    double relative = 1e-13;
  };
  struct Outcome {
    int n_iterations = 0;
    /// An estimate, in L2.
    double error = 0;
  };

  /// Collective.
  explicit ConjugateGradients(const StepMatrix &matrix);

  /// Collective. Improves `solution`, but not at its fixed nodes. Throws RunError.
  Outcome solve(NodeVector right_hand_side, NodeVector &solution, Accuracy accuracy) const;

private:
  /// Returns residual·result.
  double precondition(const NodeVector &residual, NodeVector &result) const;
  double dot(const NodeVector &a, const NodeVector &b) const;

  const StepMatrix &matrix;
  /// Zero at fixed nodes.
  NodeVector inverse_diagonal;
  double least_rate;
};

} // namespace adelm
