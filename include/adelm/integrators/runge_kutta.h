#pragma once

#include <adelm/integrators/evolution.h>
#include <adelm/integrators/tableau.h>

namespace adelm {

/// Substeps that follow an estimate of their local error. They are implicit, unless the equation is
/// so mild that explicit ones cost less. All is collective.
class RungeKutta {
public:
  explicit RungeKutta(Integration &integration);

  /// The equation must have begun this span.
  void advance(Interval span);
  /// One implicit substep over the span, whatever its error.
  void advance_at_once(Interval span, int order);

  /// In products with A.
  double cost_if_explicit(double length) const;

private:
  void start();
  /// The longest substep from a time that the data allow.
  double limit_of_data(double time, double length) const;
  bool prefers_explicit(double time_left) const;
  void take_stages(const Tableau &tableau, double time, double length, double solver_accuracy);
  void solve_stage(int stage, double shift, double accuracy);
  void evaluate_stage(int stage);
  void book_stage(int stage, bool has_residual);
  /// The local error, as far as it lasts to the end of the step.
  double error_of(const Tableau &tableau, double time, double length);
  void accept(const Tableau &tableau, double length);

  Integration &run;
  NodalEquation &equation;
  const std::size_t n;
  /// True if the state is M u and not u.
  bool advances_mass = false;
  double next_length = 0;
  double allowed = 0;
  std::int64_t reciprocal_version = -1;
  NodeVector reciprocal_mass;
  NodeVector state;
  /// Of the stage in hand: the state without its own term, and its solution.
  NodeVector known;
  NodeVector values;
  NodeVector residual;
  NodeVector work;
  std::array<NodeVector, Tableau::most_stages> slopes;
  std::array<MassFluxes, Tableau::most_stages> fluxes;
  /// Of each stage: Σ M u′, and the mass that an explicit one gave its fixed nodes.
  std::array<double, Tableau::most_stages> gains = {};
  double imposed = 0;
  double old_mass = 0;
};

} // namespace adelm
