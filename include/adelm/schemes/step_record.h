#pragma once

#include <adelm/characteristics/context.h>
#include <adelm/characteristics/step_plan.h>
#include <adelm/diffusion/step_equation.h>
#include <adelm/schemes/run_state.h>

namespace adelm {

/// For error control other than by tolerance: so accurate that their errors do not show.
inline constexpr TraceAccuracy exact_paths = {1e-10, 1e-8, 1e-11, 0};
inline constexpr SolverAccuracy exact_solve = {0, 1e-13};

/// Collective. Makes the solution of a plan that of the state, and counts the step. The snapshot
/// holds that solution already. Indicators, levels and scale are left to the caller.
/// Applies `Bounds` and `Conserve mass` to the snapshot, adds what they change to its notes of
/// smooth error, and returns by how much the square of that error's norm has grown.
double record_step(Context &context, const StepPlan &plan, const StepEquation &equation,
                   const StepEquation::Solution &solution, std::shared_ptr<Snapshot> snapshot,
                   RunState &state);

/// A solution that brings its own mass fluxes.
struct NodalStep {
  const Space &space;
  /// With its ghosts, and as a snapshot.
  const NodeVector &values;
  std::shared_ptr<const Snapshot> snapshot;
  std::span<const std::int32_t> fixed_nodes;
  double time;
  MassFluxes fluxes;
};

struct NodalRecord {
  /// The L2 norms of what `Bounds` and `Conserve mass` have changed.
  double clipping = 0;
  double correction = 0;
  /// The mass that the budget does not explain, in all and of this step, and what it may leave.
  double unexplained = 0;
  double newly_unexplained = 0;
  double allowed = 0;
};

/// Collective. The same for such a step. It becomes the one level as it is, and the two options act
/// on a copy, so that what they change is never built on.
NodalRecord record_step(Context &context, const NodalStep &step, RunState &state);

/// Makes the solution of the state its newest level, and keeps this many in all.
void build_on_solution(RunState &state, int n_levels);

/// Takes the norm of a new solution into S, and puts its estimated error and its indicators, which
/// are L2 norms so far, on that scale.
void scale_errors(const Settings &settings, double estimate, double norm, RunState &state);

} // namespace adelm
