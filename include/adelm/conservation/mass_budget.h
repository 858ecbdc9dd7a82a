#pragma once

#include <adelm/conservation/content.h>
#include <adelm/conservation/cubature.h>
#include <adelm/conservation/mass_ledger.h>
#include <adelm/fem/context.h>
#include <adelm/fem/step_equation.h>
#include <adelm/fem/step_plan.h>
#include <adelm/solver.h>

#include <optional>

namespace adelm {

/// Enters one step in the ledger: open() or advance(), and then close().
class MassBudget {
public:
  /// `tightening` is a factor on the tolerance.
  MassBudget(Context &context, MassLedger &ledger, double tightening);

  /// Collective. For step 0, with the content of its solution.
  void open(const Content &content);
  /// Collective. For any later step, which follows the one of `previous` and `old_solution`.
  void advance(const StepPlan &plan, const StepEquation &equation, const NodeVector &solution,
               const Statistics &previous, std::shared_ptr<const Snapshot> old_solution,
               const Content &content);

  /// The mass to which the solution is to be corrected, if any.
  std::optional<double> mass_to_enforce(const Content &content);
  /// With the content of the final solution.
  void close(const Content &content, Statistics &statistics);

  /// Of the new solution.
  MassAccount &account() { return ledger.accounts.front(); }

private:
  /// For a step with this share of the run's tolerance.
  Cubature::Accuracy accuracy(const Content &content, double share, double n_points) const;

  Context &context;
  const Settings &settings;
  MassLedger &ledger;
  double relative_accuracy;
  bool is_initial = false;
};

} // namespace adelm
