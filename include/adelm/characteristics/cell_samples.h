#pragma once

#include <adelm/characteristics/roughness.h>
#include <adelm/fem/cell_map.h>

#include <vector>

namespace adelm {

/// How diffusion acts on a cell in a step.
struct CellDiffusion {
  /// α of BackwardDifferences.
  double rate = 0;
  /// The least eigenvalue of ε in the cell.
  double least = 0;
  /// The least ε along each side, over the square of that side.
  Point side_rates = {};
};

/// What the newest old value is like on a cell, as mean squares.
struct CellFit {
  double square = 0;
  Roughness roughness = {};
  /// What probes have found between the points.
  double missed = 0;
  /// How far it lies below and above the bounds.
  std::array<double, 2> excess = {};
};

/// Mean squares of the errors that are not those of the cell's own fit.
struct CellErrors {
  /// Carried from earlier steps: see Snapshot::Notes.
  double rough = 0;
  double smooth = 0;
  /// How much the newest old value changes with more accurate paths, and its values at the two
  /// points where that is tried.
  double of_tracing = 0;
  std::array<double, 2> checked_values = {};
  /// See PathIntegrals::reaction_and_source_deviation.
  double source_deviation = 0;
};

/// What sampling has found out about a cell.
struct CellSummary {
  Cell cell = {};
  CellSize size = {};
  CellDiffusion diffusion = {};
  CellFit fit = {};
  CellErrors errors = {};
  bool is_finished = false;
  bool is_coarsened = false;
};

/// The right-hand side of a step on one cell, at its quadrature points.
struct CellSamples : CellSummary {
  bool is_sampled() const { return !target.empty(); }
  double rate_at(const int point) const {
    return own_rates.empty() ? diffusion.rate : own_rates[point];
  }

  /// z of BackwardDifferences.
  std::vector<double> target = {};
  /// Empty, unless paths that entered the domain lately have an α of their own.
  std::vector<double> own_rates = {};
};

} // namespace adelm
