#include <adelm/conservation/mass_budget.h>

#include <adelm/conservation/diffusive_flux.h>
#include <adelm/conservation/mass_flows.h>
#include <adelm/errors.h>
#include <adelm/parallel/collective.h>
#include <adelm/problem/survey.h>

#include <algorithm>
#include <cassert>
#include <cmath>
#include <numeric>
#include <utility>

namespace adelm {

namespace {

/// Every rank holds the values of a cubature.
constexpr double most_points = 4e6;
/// A budget that does not close is integrated again, more finely, up to so many times.
constexpr int most_effort = 3;
/// No later step integrates the initial mass again, and a coarse cubature can misjudge itself.
constexpr double initial_tightening = 0.01;
/// Where gains and losses cancel, this share of the amount stands in for the largest entry.
constexpr double least_share_of_amount = 0.1;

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
      relative_accuracy(!settings.conserve_mass ? 0.3 * settings.tolerance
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
        (model.geographic || !model.velocity.traits.uniform || !model.capacity.is_constant()) &&
        (model.velocity.evaluator->is_distributed() || !is_dilation_free(model));
    // Under a tolerance the first step builds on the initial value itself, and step 0 is a sketch.
    const bool has_hidden_mass =
        settings.error_control == Settings::ErrorControl::tolerance &&
        !(model.initial_value.traits.uniform && model.capacity.traits.uniform);
    Cubature::Accuracy of_initial_mass = accuracy(content, 0.5, 0);
    of_initial_mass.absolute *= initial_tightening;
    of_initial_mass.relative *= initial_tightening;
    ledger.initial_mass = corrects_initial_mass(settings) || has_hidden_mass
                              ? initial_mass(context, of_initial_mass)
                              : content.mass;
  }
  ledger.largest_amount = 0;
  ledger.accounts = {{.time = model.start_time, .mass = ledger.initial_mass}};
}

MassFlows::Plan MassBudget::plan_flows(Transport::Task task, const TimeLevel &latest,
                                       const std::int64_t n_steps, const Content &content,
                                       const double n_points) const {
  // The errors of paths largely cancel in an integral.
  task.accuracy.position *= settings.conserve_mass ? 1 : 30;
  task.integrals = PathIntegrals::reaction_and_source;
  task.carry_errors = false;
  const double share = std::max((task.time - latest.time) / context.model.duration(),
                                0.1 / static_cast<double>(n_steps + 10));
  return {std::move(task), latest, ledger.has_divergence, accuracy(content, share, n_points)};
}

std::vector<MassAccount> MassBudget::carried_accounts(const StepPlan &plan,
                                                      const MassFlows::Plan &flows) const {
  std::vector<MassAccount> kept;
  std::vector<double> masses;
  for (const TimeLevel &level : plan.task.levels) {
    const auto old = std::ranges::find(ledger.accounts, level.time, &MassAccount::time);
    if (old == ledger.accounts.end() && kept.empty())
      throw RunError("The mass budget has no account of the solution that a step builds on.");
    // A level beyond those of the last step has not been followed. Its neighbour stands in for it.
    kept.push_back(old == ledger.accounts.end() ? kept.back() : *old);
    kept.back().time = level.time;
    masses.push_back(kept.back().mass);
  }
  const std::vector<MassFluxes> gains = MassFlows(context, flows).of_levels(masses);
  for (std::size_t level = 0; level < kept.size(); ++level) {
    kept[level].gains.add(1, gains[level]);
    kept[level].mass += gains[level].total();
  }
  return kept;
}

// Tested with 1, the equation α m (U − Σ w_j Ũ_j) = ∇·(m ε∇U) of a step says that the budget of U
// is Σ w_j times that of the carried levels, plus the diffusive flux and the points over α.
void MassBudget::advance(const StepPlan &plan, const StepEquation &equation,
                         const NodeVector &solution, const TimeLevel &latest,
                         const std::int64_t n_steps, const Content &content) {
  const Timings::Scope scope(context.timings, "mass budget");
  const Space &space = equation.space;
  const BackwardDifferences formula = plan.formula();
  assert(formula.n_values == std::ssize(plan.task.levels));
  MassFlows::Plan flows =
      plan_flows(plan.task, latest, n_steps, content,
                 static_cast<double>(space.mesh->n_global_cells()) * space.element.n_points);
  const bool is_checked = settings.error_control == Settings::ErrorControl::tolerance;
  // The parcels of a wide source fill space and time.
  flows.looks_back =
      is_checked && !context.model.source.traits.zero && context.scales.carried.empty();
  std::vector<MassAccount> kept = carried_accounts(plan, flows);

  // Without diffusion, a budget that does not close has most likely missed something. If a finer
  // one agrees with it, the fault is the solution's.
  const double before =
      ledger.accounts[0].mass - ledger.initial_mass - ledger.accounts[0].gains.total();
  const auto defect = [&] { return content.mass - ledger.initial_mass - kept[0].gains.total(); };
  const double enough =
      settings.conserve_mass ? 3 * flows.accuracy.absolute : 0.7 * allowed(content);
  const auto is_open = [&] {
    return is_checked && std::abs(defect()) > enough &&
           std::abs(defect() - before) > 0.1 * flows.accuracy.absolute;
  };
  if (is_open() && flows.has_gains(context.model)) {
    const double first = defect();
    flows.looks_back = !flows.looks_back;
    std::vector<MassAccount> others = std::exchange(kept, carried_accounts(plan, flows));
    if (std::abs(defect()) > std::abs(first)) {
      flows.looks_back = !flows.looks_back;
      kept = std::move(others);
    }
  }
  while (flows.effort < most_effort && is_open()) {
    const double last = defect();
    ++flows.effort;
    flows.accuracy = {flows.accuracy.absolute / 3, flows.accuracy.relative / 3,
                      std::min(most_points, 4 * flows.accuracy.most_points)};
    kept = carried_accounts(plan, flows);
    if (std::abs(defect() - last) < 0.1 * std::abs(last) &&
        (flows.effort > 1 || context.model.velocity.traits.steady))
      break;
  }

  const std::span<const double> points =
      std::span(equation.point_load)
          .first(equation.point_load.empty() ? 0 : space.numbering.n_owned);
  MassAccount newest = {
      .time = plan.task.time, .clipping = kept[0].clipping, .correction = kept[0].correction};
  newest.gains.add(
      1 / formula.rate,
      {diffusive_flux(equation, solution),
       global_sum(space.communicator(), std::accumulate(points.begin(), points.end(), 0.0))});
  for (int level = 0; level < formula.n_values; ++level)
    newest.gains.add(formula.target[level], kept[level].gains);
  kept.insert(kept.begin(), newest);
  ledger.accounts = std::move(kept);
}

void MassBudget::add(const double time, const MassFluxes &fluxes) {
  ledger.accounts.resize(1);
  account().time = time;
  account().gains.add(1, fluxes);
}

double MassBudget::unexplained(const Content &content) const {
  return content.mass - ledger.initial_mass - ledger.accounts.front().gains.total();
}

double MassBudget::allowed(const Content &content) const {
  const MassFluxes &gains = ledger.accounts.front().gains;
  return settings.tolerance *
         std::max({std::abs(ledger.initial_mass), std::abs(content.mass), std::abs(gains.boundary),
                   std::abs(gains.source), std::abs(gains.reaction),
                   least_share_of_amount * std::max(ledger.largest_amount, content.amount)});
}

std::optional<double> MassBudget::mass_to_enforce() const {
  if (is_initial ? !corrects_initial_mass(settings) : !settings.conserve_mass)
    return std::nullopt;
  return ledger.initial_mass + ledger.accounts.front().gains.total();
}

void MassBudget::close(const Content &content, Statistics &statistics) {
  MassAccount &latest = account();
  if (!is_initial || corrects_initial_mass(settings))
    latest.mass = content.mass;
  ledger.largest_amount = std::max(ledger.largest_amount, content.amount);
  statistics.mass = latest.mass;
  statistics.mass_from_boundary = latest.gains.boundary;
  statistics.mass_from_source = latest.gains.source;
  statistics.mass_from_reaction = latest.gains.reaction;
  statistics.mass_from_divergence = latest.gains.divergence;
}

} // namespace adelm
