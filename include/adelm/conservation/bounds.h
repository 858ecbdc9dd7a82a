#pragma once

#include <adelm/characteristics/step_plan.h>
#include <adelm/diffusion/step_equation.h>

#include <array>
#include <vector>

namespace adelm {

/// Collective. Throws InputError if the initial value plainly lies outside the bounds.
void check_initial_value(const Model &model, std::array<double, 2> bounds);

/// Collective. For each cell, the squared L2 error that clipping adds in this step. Clipping brings
/// a solution closer to any function within the bounds, so it counts only as far as source,
/// reaction, compression and boundaries drive the true solution out of them.
std::vector<double> clipping_errors(const StepPlan &plan, const StepEquation &equation,
                                    const NodeVector &solution, std::array<double, 2> bounds);

} // namespace adelm
