#include <adelm/schemes/twin_scheme.h>

#include <adelm/characteristics/backward_differences.h>
#include <adelm/errors.h>
#include <adelm/schemes/step_record.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace adelm {

namespace {

// These guard the promise.
/// The twin's errors in time and in the data are this much larger, so that they show in the
/// distance.
constexpr double twin_looseness = 5;
/// Shortens the solution's first substep, so that the twin is coarser also where one substep would
/// span the step. It is irrational, so that no period fits the substeps of both.
constexpr double first_share = 0.381966;
/// Fields are read a little inside the cells, by both twins alike.
constexpr double error_of_rounding = 5e-13;

// These only save time.
/// Shares of what a step may add.
constexpr double for_substeps = 0.15;
constexpr double for_data = 0.02;
constexpr double for_mass = 0.1;
constexpr double for_doubt = 0.55;
/// The doubt never decays, so only the last step may fill most of the budget with it.
constexpr double for_last_doubt = 0.85;
/// A step that has nearly fitted may take this share of what was kept for later ones.
constexpr double for_near_miss = 0.4;
/// Most steps fit within so many passes. One that needs the most has met something unforeseen.
constexpr int usual_passes = 5;
constexpr int most_passes = 60;
/// A budget that stays open after so many tighter passes is reported as it is.
constexpr int most_mass_passes = 3;
constexpr double solver_tightening_for_mass = 0.01;
/// Meshes that overflow so often in a row show growth that is the problem's own.
constexpr int most_overflows = 3;
/// For each node, in the units of Pulse.
constexpr double work_of_set_up = 50;

int choose_degree(const Context &context) {
  return context.settings.degree.value_or(degree_for_coarse_mesh(context.model, highest_degree, 3));
}

} // namespace

TwinScheme::TwinScheme(Context &context, const SchemeKind kind)
    : context(context), model(context.model), kind(kind), first_degree(choose_degree(context)),
      limits(model, context.settings, first_degree), data(context, limits) {}

int TwinScheme::degree_of(const RunState &state) const {
  return context.settings.degree ? first_degree : std::max(state.proposal.degree, first_degree);
}

DirectedRefinement TwinScheme::refinement_for(const RunState &state) {
  // Hanging nodes cost time, and a mesh that has some no longer follows layers well.
  constexpr double slab_preference = 2.5;
  // Later passes only cut, so that they come to an end.
  constexpr int most_merging_passes = 4;
  const int degree = degree_of(state);
  return {model,
          limits,
          context.spaces,
          {std::min(degree, twin_degree(degree)) + 1, true, slab_preference,
           state.proposal.n_passes < most_merging_passes ? widest_slabs(state) : Point{}},
          planes};
}

std::array<TimeLevel, 2> TwinScheme::old_levels(const RunState &state) {
  const double now = state.statistics.time;
  const TimeLevel level =
      state.levels[0].time == now ? state.levels[0] : TimeLevel{now, state.solution};
  return {level, state.twin ? TimeLevel{now, state.twin} : level};
}

TimeAccuracy TwinScheme::time_accuracy(const RunState &state, const Allowance &allowed,
                                       const bool is_twin) const {
  const double share = for_substeps * state.proposal.time_tightening *
                       (is_twin ? twin_looseness : 1) *
                       std::max(std::sqrt(allowed.share_of_run), least_increment);
  return {share * allowed.whole(0),
          share * allowed.tolerance * (allowed.is_scale_given ? 0 : 1),
          context.scales.growth,
          share * allowed.tolerance,
          is_twin && !state.ledger.accounts.empty() && state.proposal.n_mass_passes == 0
              ? 0
              : for_mass * context.settings.tolerance * allowed.share_of_run *
                    state.proposal.time_tightening,
          context.settings.time_order.value_or(highest_time_order),
          longest_substep() * std::pow(state.proposal.time_tightening, 0.25),
          is_twin ? 1 : first_share,
          is_twin ? std::pow(twin_looseness, 0.25) : 1,
          std::pow(solver_tightening_for_mass, state.proposal.n_mass_passes)};
}

void TwinScheme::evolve(Collocation &system, const TimeLevel &level, const Interval step,
                        const TimeAccuracy &accuracy, TailRecorder *tails, Evolution &evolution) {
  {
    const Timings::Scope scope(context.timings, "coefficients");
    system.equation.begin(step);
    evolution.start = evolution.values = system.join(old_values(system, level));
    prepare(system, evolution.start);
  }
  const Timings::Scope scope(context.timings, "time stepping");
  Integration integration = {
      system.equation, system.solver, context.pulse, context.scales.of_steps, step,
      accuracy,        tails,         evolution};
  integrate(integration);
}

TwinScheme::Twins TwinScheme::solve(const RunState &state, const Interval step,
                                    const Allowance &allowed, const SharedCells &plan) {
  const std::array degrees = {degree_of(state), twin_degree(degree_of(state))};
  // On a large background, data need the accuracy of the signal.
  const double signal = allowed.is_scale_given && state.statistics.norm > allowed.scale
                            ? allowed.scale / state.statistics.norm
                            : 1;
  // Errors of the data do not fall with the size of the cells, and may be why passes go on.
  const double data_tightening =
      std::pow(0.25, std::clamp(state.proposal.n_passes - usual_passes, 0, 12));
  Twins twins = {step, {}, {}, {}};
  Allowance known = allowed;
  for (const int which : {0, 1}) {
    const bool is_twin = which == 1;
    const DataReading reading = {for_data * data_tightening * allowed.tolerance * signal *
                                     (is_twin ? twin_looseness : 1),
                                 is_twin};
    const auto space = context.spaces.on(plan, degrees[which]);
    const double work = work_of_set_up * static_cast<double>(space->numbering.n_global);
    context.pulse.beat("meshing", work);
    const Timings::Scope scope(context.timings, "coefficients");
    Collocation &system = *(twins.systems[which] = system_on(space, is_twin, reading, state));
    context.pulse.beat("setting up", work);
    system.solver.n_iterations = 0;
    const bool is_higher = degrees[which] > degrees[1 - which];
    if (is_higher)
      twins.tails.emplace(system.equation, degrees[1 - which], step);
    evolve(system, old_levels(state)[which], step, time_accuracy(state, known, is_twin),
           is_higher ? &*twins.tails : nullptr, twins.evolutions[which]);
    if (!known.is_scale_given && !twins.evolutions[which].has_overflowed())
      known.scale = std::max(known.scale, twins.evolutions[which].largest_norm);
  }
  return twins;
}

// In the advective form without divergence, what the discrete flow has of it stays unexplained. But
// the survey may have missed a true one, which the twins then agree on.
MassFluxes TwinScheme::fluxes_of(const Twins &twins, const RunState &state) {
  MassFluxes fluxes = summed(model.communicator, twins.evolutions[0].fluxes);
  const double other = summed(model.communicator, twins.evolutions[1].fluxes).divergence;
  if (!state.ledger.has_divergence &&
      !(std::abs(fluxes.divergence - other) < 0.2 * std::abs(other)))
    fluxes.divergence = 0;
  return fluxes;
}

bool TwinScheme::accept(Twins &twins, const Estimate &found, const Allowance &allowed,
                        RunState &state) {
  const RunState old = state;
  const Collocation &system = *twins.systems[0];
  const Space &space = system.equation.space;
  const Evolution &solution = twins.evolutions[0];
  const auto snapshot = space.snapshot(solution.values);
  for (std::size_t c = 0; c < space.n_cells(); ++c)
    snapshot->set_notes(c, {.eta = found.margin * std::sqrt(found.of_cell[c])});
  const NodalRecord record =
      record_step(context,
                  {space, solution.values, snapshot, system.equation.boundary.fixed.nodes,
                   twins.step.upper, fluxes_of(twins, old)},
                  state);

  const bool closes =
      kind == SchemeKind::steady ||
      std::abs(record.unexplained) <= 0.8 * allowed.share_due * record.allowed ||
      std::abs(record.newly_unexplained) <= 0.5 * allowed.share_of_run * record.allowed;
  if (!closes && old.limit == Limit::none && old.proposal.n_mass_passes < most_mass_passes) {
    state = old;
    if (++state.proposal.n_mass_passes > 1 && depart(twins.step, state))
      return false;
    state.proposal.time_tightening /= 4;
    refine(twins, 0.3 * found.margin * found.distance, state);
    return false;
  }

  state.twin = twins.systems[1]->equation.space.snapshot(twins.evolutions[1].values);
  state.twins = {found.distance, found.later_margin, found.doubt + found.of_lost_layers};
  Statistics &statistics = state.statistics;
  statistics.xi = found.of_time;
  statistics.eta = std::hypot(found.margin * found.distance, found.of_layers);
  statistics.zeta = found.doubt;
  statistics.time_order = solution.order;
  statistics.iterations = system.solver.n_iterations;
  statistics.frame =
      kind == SchemeKind::moving || context.settings.frame == Settings::Frame::moving ? 1 : 0;
  // Clipping brings the solution closer to any function within the bounds, so what it cuts off
  // counts only as far as the estimate cannot explain it.
  const double of_options =
      record.correction +
      record.clipping * std::min(1.0, std::pow(record.clipping / (found.total() + 1e-300), 2));
  scale_errors(context.settings, found.total() + of_options + error_of_rounding * found.norm,
               found.norm, state);
  if (record.clipping > 2 * found.total() &&
      record.clipping > 0.5 * context.settings.tolerance * state.size.scale)
    state.limit = Limit::bounds;
  else if (record.correction > 0.5 * allowed.whole(found.norm) && state.outputs.n_replays >= 2)
    state.limit = Limit::mass;

  Proposal &proposal = state.proposal;
  proposal.time_tightening =
      std::min(proposal.time_tightening * (proposal.n_passes == 0 ? 1.5 : 1), 1.0);
  conclude(twins, aim_of(state, allowed, found.norm), state);
  proposal.n_passes = proposal.n_mass_passes = 0;
  return true;
}

TwinScheme::Verdict TwinScheme::judge(Twins &twins, const Estimate &found, const Allowance &allowed,
                                      RunState &state) {
  const double allowed_doubt =
      std::max((twins.step.upper == model.end_time ? for_last_doubt : for_doubt) * found.due -
                   carried_doubt(state),
               for_doubt * increment_of(allowed, found.norm) * allowed.share_of_run);
  const bool is_doubtful = found.new_doubt > allowed_doubt;
  // A coarse mesh overstates the doubt.
  const double of_mesh = found.total() - found.doubt;
  if (is_doubtful &&
      (of_mesh <= found.due ||
       found.new_doubt > std::min(10 * of_mesh + allowed_doubt, 30 * allowed_doubt)) &&
      depart(twins.step, state))
    return Verdict::departed;
  if (found.total() <= std::lerp(found.due, found.due / allowed.share_due, for_near_miss))
    return Verdict::final;

  if (state.proposal.n_passes >= most_passes)
    state.limit = Limit::passes;
  else if (advise(twins, found, allowed, state))
    return Verdict::again;
  return is_doubtful && depart(twins.step, state) ? Verdict::departed : Verdict::final;
}

Trial TwinScheme::attempt(const RunState &old, const Interval step, const Allowance &given) {
  Trial trial = {old};
  RunState &state = trial.state;
  model.hold(step);
  if (degree_of(state) != first_degree)
    limits = MeshLimits(model, context.settings, degree_of(state));
  const Refinement plan = mesh_for(state, step, given);
  if (plan.limit != Limit::none)
    state.limit = plan.limit;
  Twins twins = solve(state, step, given, plan.mesh);
  Proposal &proposal = state.proposal;
  proposal.mesh = plan.mesh;
  proposal.scheme = kind;
  proposal.end_time = step.upper;

  if (std::ranges::any_of(twins.evolutions, &Evolution::has_overflowed)) {
    twins.tails->explain(1);
    if (++proposal.n_passes > (std::ranges::all_of(twins.evolutions, &Evolution::has_overflowed)
                                   ? most_overflows
                                   : most_passes) ||
        !(depart(step, state) || refine(twins, 0.1, state)))
      throw RunError(fmt::format(
          "The solution is not finite, or too large to square, by t = {:.8g}.", step.upper));
    return trial;
  }

  const Evolution &solution = twins.evolutions[0];
  const Allowance allowed =
      given.after_fading(solution.norm, solution.largest_norm, context.scales.growth);
  const Estimate found = estimate(twins, state, allowed);
  const Verdict verdict = judge(twins, found, allowed, state);
  if (verdict == Verdict::departed) {
    state.limit = old.limit;
    return trial;
  }
  trial.fits = verdict == Verdict::final && accept(twins, found, allowed, state);
  if (!trial.fits)
    ++proposal.n_passes;
  return trial;
}

} // namespace adelm
