#pragma once

#include <adelm/problem.h>
#include <adelm/settings.h>

#include <functional>
#include <string>

namespace adelm {

/// A problem with a solution that the solver is not told.
struct KnownProblem {
  std::string family;
  Problem problem;
  Settings settings;
  int n_outputs = 1;
  std::function<double(const Point &, double)> solution;
  /// The error of that solution, on the scale of the tolerance.
  double uncertainty = 0;
  /// Times at which its norm is taken, ascending.
  std::vector<double> looks;
  /// Takes the unit cube to the domain, with the weight of each point.
  std::function<std::pair<Point, double>(const Point &)> sample;
  /// They remove the input files.
  std::vector<std::shared_ptr<void>> files;
};

/// Of one of the families in draw.h.
KnownProblem random_problem(unsigned seed);

} // namespace adelm
