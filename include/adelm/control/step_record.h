#pragma once

#include <adelm/control/run_state.h>
#include <adelm/fem/context.h>
#include <adelm/fem/step_equation.h>
#include <adelm/fem/step_plan.h>

#include <memory>

namespace adelm {

/// For error control other than by tolerance: so accurate that their errors do not show.
inline constexpr TraceAccuracy exact_paths = {1e-10, 1e-8, 1e-11, 0};
inline constexpr ConjugateGradients::Accuracy exact_solve = {0, 1e-13};

/// The plan whose solution is the projection of the initial value.
StepPlan initial_plan(const Model &model, const Element &element);

/// Collective. Makes the solution of a plan that of the state, and counts the step. The snapshot
/// holds that solution already. Indicators, levels and scale are left to the controller.
/// Applies `Bounds` and `Conserve mass` to the snapshot, adds what they change to its notes of
/// smooth error, and returns by how much the square of that error's norm has grown.
double record_step(Context &context, const StepPlan &plan, const StepEquation &equation,
                   const StepEquation::Solution &solution, std::shared_ptr<Snapshot> snapshot,
                   RunState &state);

/// Makes the solution of the state its newest level, and keeps this many in all.
void build_on_solution(RunState &state, int n_levels);

} // namespace adelm
