#include <adelm/schemes/moving_scheme.h>

#include <adelm/conservation/mass_budget.h>
#include <adelm/problem/data_in_time.h>
#include <adelm/problem/survey.h>
#include <adelm/schemes/boundary_doubt.h>

#include <algorithm>
#include <cmath>

namespace adelm {

namespace {

// These only save time.
/// A step ends before its mesh is strained or turned by more than these.
constexpr double most_strain = 0.6;
constexpr double most_turn = 10;
constexpr int most_doublings_of_absence = 20;

} // namespace

// What is narrow or jumps, and stands still, would sweep through the nodes between two stages.
bool MovingScheme::can_follow(const Interval step) const {
  if (model.velocity.traits.zero)
    return model.point_sources.empty();
  const SamplingSchedule &obstacles = context.scales.of_obstacles;
  std::vector<double> times = obstacles.changes(step);
  times.push_back(step.lower);
  const auto jumps = [&](const Coefficient *field) {
    return is_known_to_jump(model, *field) && !is_zero_in(model, *field, step);
  };
  const auto has_wall_values = [&](const int id) {
    return model.conditions.at(id, false) == Condition::value && !model.boundary_value.traits.zero;
  };
  return model.point_sources.empty() && !model.total_flux && model.boundary_flux.traits.zero &&
         model.transfer_coefficient.traits.zero &&
         std::ranges::none_of(
             times, [&](const double time) { return std::isfinite(obstacles.at(time).length); }) &&
         std::ranges::none_of(
             std::array{&model.diffusivity, &model.reaction, &model.source, &model.capacity},
             jumps) &&
         !(model.conservative && jumps(&model.velocity)) &&
         (model.is_box || std::ranges::none_of(model.geometry->boundary_ids(), has_wall_values));
}

std::optional<double> MovingScheme::plan(const RunState &state, double latest) {
  const double now = state.statistics.time;
  if (!model.has_diffusion() || now < state.proposal.departed_until)
    return std::nullopt;
  model.hold({now, latest});
  // Nodes with clocks of their own would meet a jump in time at different stages.
  std::vector<const Coefficient *> fields = model.coefficients_in_time();
  std::erase_if(fields, [&](const Coefficient *field) {
    return field->traits.continuous || field == &model.boundary_value;
  });
  if (const std::vector<double> jumps = breaks_in(model, fields, {now, latest}); !jumps.empty())
    latest = jumps.front();
  const FlowRates flow = largest_flow_rates(model, {now, latest}, units);
  const double length =
      std::min({latest - now, most_strain / flow.strain, most_turn / flow.gradient});
  if (!can_follow({now, end_of_even_step(now, length, latest)}))
    return std::nullopt;
  return fit_step(state, length, latest);
}

void MovingScheme::prepare(Collocation &system, NodeVector &start) {
  system.equation.open_outlets(static_cast<const PathMotion &>(*system.motion),
                               system.batches.spread(start));
}

double MovingScheme::doubt_of(Twins &twins, const TimeLevel &old) {
  Collocation &system = *twins.systems[0];
  Evolution &solution = twins.evolutions[0];
  const NodeArray start = system.batches.spread(solution.start);
  const NodeArray end = system.batches.spread(solution.values);
  const MovedStep step(system.equation, static_cast<const PathMotion &>(*system.motion), start, end,
                       solution.most_growth());
  return boundary_doubt(context, old, step, escapes, quick_layers);
}

// The mesh holds only what stays to the end of the step. What crosses the boundary is followed
// without diffusion, and if any leaves, so is all that source and reaction do.
MassFluxes MovingScheme::fluxes_of(const Twins &twins, const RunState &state) {
  const Timings::Scope scope(context.timings, "mass budget");
  MassFluxes fluxes = TwinScheme::fluxes_of(twins, state);
  const Space &space = twins.systems[0]->equation.space;
  const TimeLevel latest = {span.lower, state.solution};
  const auto &motion = static_cast<const PathMotion &>(*twins.systems[0]->motion);
  MassLedger ledger = state.ledger;
  const Content content = {state.size.volume, 0, std::abs(state.statistics.mass)};
  MassFlows::Plan plan =
      MassBudget(context, ledger, state.outputs.tightening)
          .plan_flows({span.upper,
                       {state.statistics.step == 0 ? state.levels[0] : latest},
                       {},
                       motion.plan.accuracy},
                      latest, state.statistics.step, content,
                      static_cast<double>(space.mesh->n_global_cells()) * space.element.n_points);
  plan.task.accuracy.integrals = plan.accuracy.relative / 10;
  plan.effort = state.proposal.n_mass_passes;
  MassFlows flows(context, plan);
  if (std::abs(flows.carried_inflow(0)) <= 0.1 * plan.accuracy.absolute) {
    fluxes.boundary += flows.given_inflow() + flows.carried_inflow(0);
    return fluxes;
  }
  MassFluxes carried = flows.of_levels(std::array{state.ledger.accounts.front().mass})[0];
  carried.boundary += fluxes.boundary;
  return carried;
}

void MovingScheme::conclude(Twins &twins, const double allowed_error, RunState &state) {
  PathScheme::conclude(twins, allowed_error, state);
  state.proposal.n_departures = 0;
}

bool MovingScheme::depart(const Interval step, RunState &state) const {
  Proposal &proposal = state.proposal;
  const int n = std::min(proposal.n_departures++, most_doublings_of_absence);
  proposal.departed_until = step.lower + std::ldexp(step.upper - step.lower, n);
  proposal.n_passes = proposal.n_mass_passes = 0;
  proposal.time_tightening = 1;
  ++state.statistics.rejected_steps;
  return true;
}

} // namespace adelm
