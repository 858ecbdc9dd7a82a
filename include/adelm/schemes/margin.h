#pragma once

#include <adelm/collocation/nodal_equation.h>

namespace adelm {

/// Errors spread and gather within a step, beyond the modes that show where they are made. Guards
/// the promise.
constexpr double most_error_over_tails = 6;

/// The degree of the twin of a solution. It is lower, unless that would leave too little.
int twin_degree(int degree);

/// Collective. The least λ for which the solution may behave like r^λ near a vertex of the mesh.
/// The time must be held.
double least_singular_exponent(const NodalEquation &equation, double time);

/// The error of the higher degree over that of the lower one, as the decay of the modes predicts
/// it.
struct ErrorRatios {
  double at_end = 0;
  /// Of the errors that were made within the step.
  double on_the_way = 0;
  /// From 0 to 1: how much of something rough may lie beneath the last mode.
  double may_hide = 1;
};

/// The distance between the twins, as L2 norms.
struct TwinDistance {
  double whole = 0;
  /// In the modes that both resolve well. That is what has spread from other places and times.
  double smooth = 0;
};

/// Collective. Also gives the square of the distance on each cell. Sets the ghosts of both vectors.
TwinDistance distance_between(const Space &space, NodeVector &values, const Space &other,
                              NodeVector &others, std::vector<double> &of_cell);

/// The error of a solution over its distance from its twin, with a factor of safety.
double margin_of_twins(int degree, double singular_exponent, ErrorRatios ratios,
                       TwinDistance distance);

} // namespace adelm
