#pragma once

#include <adelm/characteristics/backward_differences.h>
#include <adelm/characteristics/transport.h>
#include <adelm/fem/element.h>

#include <vector>

namespace adelm {

/// After so many projections in a row, the errors of plain quadrature could have grown threefold.
inline constexpr int most_plain_projections = 30;

/// What one step is to compute, on whatever mesh.
struct StepPlan {
  const Element *element = nullptr;
  Transport::Task task = {};
  int order = 1;
  /// Integrates piece by piece between the kinks of old solutions. Plain Gauss quadrature lets the
  /// shortest waves grow by up to 4% a step, which many steps cannot afford.
  bool splits_at_kinks = false;

  double step() const { return task.time - task.levels.front().time; }
  /// The initial value is a step of length zero, to which any rate will do.
  BackwardDifferences formula() const {
    std::vector<double> ages;
    for (const TimeLevel &level : task.levels)
      ages.push_back(step() > 0 ? task.time - level.time : 1);
    return {ages, order};
  }
};

/// The plan whose solution is the projection of the initial value.
inline StepPlan initial_plan(const Model &model, const Element &element) {
  return {&element, {model.start_time, {{model.start_time, nullptr}}, PathIntegrals::none, {}}};
}

} // namespace adelm
