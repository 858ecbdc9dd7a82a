#pragma once

#include <adelm/fem/step_matrix.h>

#include <memory>

namespace adelm {

class CoarseCorrection;

/// Solves systems with one step matrix, by conjugate gradients with Jacobi's preconditioner. Once
/// that proves slow, a coarse correction joins it, for this system and the later ones.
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
  ~ConjugateGradients();

  /// Collective. Improves `solution`, but not at its fixed nodes. Throws RunError.
  Outcome solve(NodeVector right_hand_side, NodeVector &solution, Accuracy accuracy) const;

private:
  /// Returns residual·result.
  double precondition(const NodeVector &residual, NodeVector &result) const;
  double dot(const NodeVector &a, const NodeVector &b) const;
  /// In L2, if the error is so smooth that diffusion leaves no trace of it in the residual.
  double smooth_error(const NodeVector &residual) const;
  /// From the digits that the last few iterations have gained, and those that are left to gain.
  bool correction_pays(double digits_of_trial, double digits_left) const;

  const StepMatrix &matrix;
  /// Zero at fixed nodes.
  NodeVector inverse_diagonal;
  /// The same without diffusion; empty where that makes little difference.
  NodeVector inverse_mass;
  bool is_stiff = false;
  double least_rate;
  mutable std::unique_ptr<const CoarseCorrection> coarse;
  /// The iterations that a coarse correction would have saved so far.
  mutable double n_lost = 0;
};

} // namespace adelm
