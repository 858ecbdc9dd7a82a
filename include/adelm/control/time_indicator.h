#pragma once

#include <adelm/fem/step_equation.h>
#include <adelm/fem/step_plan.h>

#include <span>
#include <vector>

namespace adelm {

/// Judges the time stepping by the gap between the solution and its extrapolation along the paths.
/// Errors called lasting are L2 norms of what diffusion will leave at the next output time.
class TimeIndicator {
public:
  struct Circumstances {
    double time_to_output = 0;
    /// The root mean square of the rate of strain.
    double strain = 0;
    /// True if diffusion acts alike at all times on the material, so that its own rate is the only
    /// one at which it changes.
    bool is_rigid = false;
  };

  /// Collective. The errors in space, η² of each cell, are noise in the gap and are taken out.
  TimeIndicator(const StepPlan &plan, const StepEquation &equation, const NodeVector &solution,
                std::span<const double> space_indicators, const Circumstances &circumstances);

  /// Collective. The signed error of all steps so far solves the equation of the step, with the
  /// defect as its source. Returns it, and sets `error` and `lasting_error`.
  NodeVector carry_error();

  /// The gap bounds the error of this step, even where the solution is not smooth in time.
  double gap = 0;
  /// What the step adds to the error, and which share of its error that is.
  double lasting_defect = 0;
  double survival = 1;
  /// The factor by which the order below would have done worse; zero if that is not known.
  double loss_by_lower_order = 0;
  /// ξ of each cell: its part of the gap.
  std::vector<double> of_cell;

  double error = 0;
  double lasting_error = 0;

private:
  void measure_gap(std::span<const double> space_indicators);
  void find_outflow();
  void measure_defect(std::span<const double> space_indicators);
  /// The defect of the formula times the step, at the points of a cell.
  void defect(std::size_t c, bool with_guess, CellArray &values) const;
  /// The weight with which the gap at a point adds to the error; zero on a path's first step.
  double defect_weight(const CellSamples &samples, int point) const;
  double share_of_new_paths() const;

  const StepPlan &plan;
  const StepEquation &equation;
  const NodeVector &solution;
  const Circumstances circumstances;
  const BackwardDifferences formula;
  /// For each cell: the error of a path's first step, as a share of its change.
  std::vector<double> first_step_shares;
  /// For each cell: the share of a squared error that the flow leaves in the domain.
  std::vector<double> staying;
};

} // namespace adelm
