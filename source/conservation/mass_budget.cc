#include <adelm/conservation/mass_budget.h>

#include <adelm/conservation/diffusive_flux.h>
#include <adelm/conservation/mass_flows.h>
#include <adelm/errors.h>
#include <adelm/problem/survey.h>

#include <algorithm>
#include <cmath>

namespace adelm {

namespace {

/// Every rank holds the values of a cubature.
constexpr double most_points = 4e6;

/// The mesh of step 0 may be too coarse for the mass, all the more when it is clipped. The paper's
/// control builds on that mesh, so its mass is what the run has.
bool corrects_initial_mass(const Settings &settings) {
  return settings.conserve_mass ||
         (settings.bounds && settings.error_control != Settings::ErrorControl::energy);
}

} // namespace

// The budget's error enters the solution only if the mass is enforced. Then it must not show, also
// where no tolerance steers the run.
MassBudget::MassBudget(Context &context, MassLedger &ledger, const double tightening)
    : context(context), settings(context.settings), ledger(ledger),
      relative_accuracy(!settings.conserve_mass ? 0.5 * settings.tolerance
                        : settings.error_control == Settings::ErrorControl::tolerance
                            ? 0.03 * settings.tolerance * tightening
                            : std::min(0.03 * settings.tolerance, 1e-7)) {}

Cubature::Accuracy MassBudget::accuracy(const Content &content, const double share,
                                        const double n_points) const {
  const double amount = std::max(ledger.largest_amount, content.amount);
  // On a large background, the tolerance is that of the signal.
  const double signal = settings.reference_scale && amount > 0
                            ? std::min(1.0, *settings.reference_scale * content.volume / amount)
                            : 1;
  const double relative = std::max(relative_accuracy * signal * share, 1e-13);
  const double allowance = (context.model.dimension == 3 ? 8 : 1) * (4e3 + 1e5 * share);
  return {relative * amount, relative,
          std::min(most_points, (settings.conserve_mass ? 20 : 1) * (allowance + 0.05 * n_points))};
}

void MassBudget::open(const Content &content) {
  const Timings::Scope scope(context.timings, "mass budget");
  const Model &model = context.model;
  is_initial = true;
  // A run that goes back to its start knows these already.
  if (ledger.accounts.empty()) {
    ledger.has_divergence =
        !model.conservative && !settings.conserve_mass &&
        (model.geographic || !model.velocity.traits.uniform) &&
        (model.velocity.evaluator->is_distributed() || !is_divergence_free(model));
    ledger.initial_mass = corrects_initial_mass(settings)
                              ? initial_mass(context, accuracy(content, 0.5, 0))
                              : content.mass;
  }
  ledger.largest_amount = 0;
  ledger.accounts = {{.time = model.start_time, .mass = ledger.initial_mass}};
}

// Tested with 1, the equation α(U − Σ w_j Ũ_j) = ∇·(ε∇U) of a step says that the budget of U is
// Σ w_j times that of the carried levels, plus the diffusive flux over α.
void MassBudget::advance(const StepPlan &plan, const StepEquation &equation,
                         const NodeVector &solution, const Statistics &previous,
                         std::shared_ptr<const Snapshot> old_solution, const Content &content) {
  const Timings::Scope scope(context.timings, "mass budget");
  const BackwardDifferences formula = plan.formula();
  Transport::Task task = {plan.task.time, plan.task.levels, PathIntegrals::reaction_and_source,
                          plan.task.accuracy};
  task.levels.resize(std::min(plan.order, formula.n_values));
  // The errors of paths largely cancel in an integral.
  task.accuracy.position *= settings.conserve_mass ? 1 : 30;
  const double share = std::max((task.time - previous.time) / context.model.duration(),
                                0.1 / static_cast<double>(previous.step + 10));
  const double n_points = static_cast<double>(equation.space.forest->n_global_cells()) *
                          equation.space.element.n_points;
  const MassFlows flows(context, task, {previous.time, std::move(old_solution)},
                        ledger.has_divergence, accuracy(content, share, n_points));

  MassAccount latest = {.time = task.time,
                        .from_boundary = plan.leaps
                                             ? diffused_mass(equation, solution)
                                             : diffusive_flux(equation, solution) / formula.rate};
  std::vector<MassAccount> kept;
  for (const TimeLevel &level : plan.task.levels) {
    const auto old = std::ranges::find(ledger.accounts, level.time, &MassAccount::time);
    if (old == ledger.accounts.end() && kept.empty())
      throw RunError("The mass budget has no account of the solution that a step builds on.");
    // A level beyond those of the last step has not been followed. Its neighbour stands in for it.
    const int j = static_cast<int>(kept.size());
    MassAccount account = old == ledger.accounts.end() ? kept.back() : *old;
    if (old != ledger.accounts.end())
      flows.book(std::min(j, static_cast<int>(task.levels.size()) - 1), account);
    account.time = level.time;
    kept.push_back(account);
    const double weight = j < std::ssize(task.levels) ? formula.target[j] : 0;
    latest.from_boundary += weight * account.from_boundary;
    latest.from_reaction += weight * account.from_reaction;
  }
  latest.from_source = kept[0].from_source;
  latest.clipping = kept[0].clipping;
  latest.correction = kept[0].correction;
  if (settings.conserve_mass && !plan.leaps) {
    const double slack = flux_uncertainty(equation, solution) / formula.rate;
    latest.from_boundary +=
        std::clamp(content.mass - ledger.initial_mass - latest.gain(), -slack, slack);
  }
  kept.insert(kept.begin(), latest);
  ledger.accounts = std::move(kept);
}

std::optional<double> MassBudget::mass_to_enforce(const Content &content) {
  if (is_initial && corrects_initial_mass(settings))
    return ledger.initial_mass;
  if (!settings.conserve_mass)
    return std::nullopt;

  // Once nearly all has left or decayed, the error of the budget would distort what remains.
  MassAccount &latest = account();
  const double defect = content.mass - ledger.initial_mass - latest.gain();
  double &term = std::abs(latest.from_boundary) >= std::abs(latest.from_reaction)
                     ? latest.from_boundary
                     : latest.from_reaction;
  const double turnover = std::max(std::abs(term), term != 0 ? ledger.largest_amount : 0);
  if (std::abs(defect) > 0.01 * content.amount && std::abs(defect) < settings.tolerance * turnover)
    term += defect;
  return ledger.initial_mass + latest.gain();
}

void MassBudget::close(const Content &content, Statistics &statistics) {
  MassAccount &latest = account();
  latest.mass = content.mass;
  ledger.largest_amount = std::max(ledger.largest_amount, content.amount);
  statistics.mass_from_boundary = latest.from_boundary;
  statistics.mass_from_source = latest.from_source;
  statistics.mass_from_reaction = latest.from_reaction;
  statistics.mass_from_divergence =
      ledger.has_divergence && !is_initial ? content.mass - ledger.initial_mass - latest.gain() : 0;
}

} // namespace adelm
