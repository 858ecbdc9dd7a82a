#pragma once

#include <adelm/fem/cell_map.h>
#include <adelm/fem/roughness.h>

#include <vector>

namespace adelm {

/// What sampling has found out about a cell. Errors are mean squares.
struct CellSummary {
  Cell cell = {};
  CellSize size = {};
  int n_points = 0;
  /// α of BackwardDifferences. Paths that entered the domain lately have their own.
  double rate = 0;
  bool has_own_rates = false;
  /// The least in the cell.
  double diffusivity = 0;

  /// Of the newest old value: its mean square, and its fit.
  double square = 0;
  Roughness roughness = {};
  /// How far that value lies below and above the bounds.
  std::array<double, 2> excess = {};
  /// What probes have found between the points.
  double missed = 0;
  /// Carried from earlier steps.
  double rough_error = 0;
  double smooth_error = 0;
  /// See PathIntegrals::reaction_and_source_deviation.
  double source_deviation = 0;

  /// The newest old value at two points, and how much it changes with more accurate paths.
  std::array<double, 2> checked_values = {};
  double tracing_error = 0;
  /// The aliasing that finer quadrature should reach; zero if none is needed.
  double aliasing_goal = 0;
  bool is_finished = false;
  bool is_coarsened = false;
};

/// The right-hand side of a step on one cell, at its quadrature points.
struct CellSamples : CellSummary {
  /// All but the first are present only if the plan asks for estimates.
  enum Channel { target, prediction, cruder_prediction, carried_error, n_channels };

  const double *channel(const Channel which) const {
    return &values[static_cast<std::size_t>(which) * n_points];
  }
  bool has_estimates() const { return values.size() >= std::size_t{n_channels} * n_points; }
  double rate_at(const int point) const {
    return has_own_rates ? values[values.size() - n_points + point] : rate;
  }
  /// With own rates: BackwardDifferences::prediction_age, or zero where the path has just entered.
  const double *prediction_ages() const { return &values[values.size() - n_points - n_points]; }

  std::vector<double> values = {};
};

} // namespace adelm
