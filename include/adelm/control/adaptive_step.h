#pragma once

#include <adelm/control/error_budget.h>
#include <adelm/control/mesh_builder.h>
#include <adelm/control/step_selector.h>
#include <adelm/control/time_indicator.h>

#include <optional>

namespace adelm {

/// One try at a step under ErrorControl::tolerance: builds its mesh, solves, and judges the result.
class AdaptiveStep {
public:
  /// Collective. Stops refining once it is plain that the step is too long, if it may be rejected.
  AdaptiveStep(Context &context, MeshBuilder &builder, const ErrorBudget &budget,
               const TimeIndicator::Circumstances &circumstances, bool may_be_rejected);

  /// Collective. The error of the paths, over what is allowed.
  double tracing_ratio() const;

  /// Collective. Makes it the latest step of the state, and returns the errors so far.
  ErrorParts accept(RunState &state);

  TimeVerdict verdict;

private:
  void solve();
  void judge_time(double space_error);

  Context &context;
  MeshBuilder &builder;
  const StepPlan &plan;
  const ErrorBudget &budget;
  const TimeIndicator::Circumstances circumstances;

  std::optional<Space> space;
  std::optional<StepEquation> equation;
  StepEquation::Solution solution;
  std::shared_ptr<Snapshot> snapshot;
  double solution_norm = 0;
  std::vector<double> indicators;
  std::optional<TimeIndicator> time;
};

} // namespace adelm
