#pragma once

#include <adelm/characteristics/step_plan.h>
#include <adelm/conservation/content.h>
#include <adelm/conservation/mass_flows.h>
#include <adelm/conservation/mass_ledger.h>
#include <adelm/diffusion/step_equation.h>
#include <adelm/solver.h>

namespace adelm {

/// Enters one step in the ledger: open(), advance() or add(), and then close().
class MassBudget {
public:
  /// `tightening` is a factor on the tolerance.
  MassBudget(Context &context, MassLedger &ledger, double tightening);

  /// Collective. For step 0, with the content of its solution.
  void open(const Content &content);
  /// Collective. For a step along paths, which follows the `latest` solution.
  void advance(const StepPlan &plan, const StepEquation &equation, const NodeVector &solution,
               const TimeLevel &latest, std::int64_t n_steps, const Content &content);
  /// For a step whose fluxes are known.
  void add(double time, const MassFluxes &fluxes);

  /// For the flows of a step after so many, on a mesh with so many points.
  MassFlows::Plan plan_flows(Transport::Task task, const TimeLevel &latest, std::int64_t n_steps,
                             const Content &content, double n_points) const;
  /// The change of mass that the newest account does not explain, and how much the tolerance
  /// allows.
  double unexplained(const Content &content) const;
  double allowed(const Content &content) const;

  /// The mass to which the solution is to be corrected, if any.
  std::optional<double> mass_to_enforce() const;
  /// With the content of the final solution.
  void close(const Content &content, Statistics &statistics);

  /// Of the new solution.
  MassAccount &account() { return ledger.accounts.front(); }

private:
  /// For a step with this share of the run's tolerance.
  Cubature::Accuracy accuracy(const Content &content, double share, double n_points) const;
  std::vector<MassAccount> carried_accounts(const StepPlan &plan,
                                            const MassFlows::Plan &flows) const;

  Context &context;
  const Settings &settings;
  MassLedger &ledger;
  double relative_accuracy;
  bool is_initial = false;
};

} // namespace adelm
