#pragma once

#include <adelm/problem.h>
#include <adelm/settings.h>

#include <functional>
#include <string>

namespace adelm {

/// A problem on a box, with a solution that the solver is not told.
struct KnownProblem {
  std::string family;
  Problem problem;
  Settings settings;
  int n_outputs = 1;
  std::function<double(const Point &, double)> solution;
};

/// Gaussians in linear flows, fronts, and manufactured waves in curved flows, in random units.
KnownProblem random_problem(unsigned seed);

} // namespace adelm
