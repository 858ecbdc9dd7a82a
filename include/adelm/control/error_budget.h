#pragma once

#include <adelm/control/mesh_builder.h>
#include <adelm/control/run_state.h>
#include <adelm/fem/context.h>

namespace adelm {

/// The errors of a solution, as L2 norms.
struct ErrorParts {
  /// TimeIndicator::error and TimeIndicator::gap.
  double time = 0;
  double gap = 0;
  /// Of the meshes, and of all else: paths, quadrature and linear systems.
  double rough = 0;
  double smooth = 0;

  double estimate() const;
};

/// Deals out the tolerance: to the sources of error, and to one step.
class ErrorBudget {
public:
  /// For a step of this length from the newest level. If later steps do not build on it, it may
  /// take all that is left. Errors made after the time `horizon` will not meet those made now.
  ErrorBudget(const Context &context, const RunState &state, double step, double horizon,
              bool is_built_on);

  /// The error allowed at the next output time, given the norm of the new solution.
  double whole(double norm) const;

  SpaceAllowance space(double norm, double carried_error) const;
  double defect(double norm) const;
  double gap(double norm) const;
  double tracing(double norm) const;
  double linear_solver(double norm) const;

private:
  /// What the step may add to a part that has used up some of its total.
  double allowance(double total, double used) const;

  const Context &context;
  const ControlState &control;
  /// The step's share of the time that is left, and of the whole run.
  double share_of_rest;
  double share_of_run;
  double share_by_count;
  /// The share of a part that may be in use by now.
  double share_due;
};

} // namespace adelm
