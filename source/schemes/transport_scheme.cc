#include <adelm/schemes/transport_scheme.h>

#include <adelm/conservation/mass_budget.h>
#include <adelm/parallel/collective.h>
#include <adelm/problem/survey.h>
#include <adelm/schemes/projection_error.h>
#include <adelm/schemes/step_record.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace adelm {

namespace {

// These guard the promise.
/// The estimates of the projections are asymptotic.
constexpr double margin = 1.4;
/// Two paths of a cell speak for all of them.
constexpr double tracing_margin = 2;

// These only save time.
/// Shares of the tolerance. With the margins they make up a little less than one.
constexpr double for_meshes = 0.67;
constexpr double for_tracing = 0.1;
constexpr double for_linear_solver = 0.05;
/// A step that is not built on leaves the rest for what it is based on.
constexpr double share_of_last_step = 0.7;
/// A step goes back to an older solution until its paths take so many substeps.
constexpr double most_substeps = 150;
constexpr double most_tracing_ratio = 1.5;
constexpr double tightest_tracer = 1e-6;
/// An irrational share of a step, at which no simple period brings the solution back to nothing.
constexpr double golden_share = 0.381966;

/// The errors of projections add in squares: each is orthogonal to the space that holds the earlier
/// ones.
struct ProjectionBudget {
  ProjectionBudget(const Allowance &allowed, const double norm, const double carried) {
    const double total = std::pow(for_meshes * allowed.whole(norm), 2);
    const double square = std::max((total - carried * carried) * allowed.share_of_rest,
                                   0.3 * total * allowed.share_of_run);
    // Later steps make up for one that takes too much.
    most = allowed.share_of_rest < 0.2 ? 2 * square : square;
    aim = std::min(square, 0.7 * most);
  }

  /// Before the solve the mesh is built for `aim`; after it, `most` must hold.
  double aim;
  double most;
};

} // namespace

struct TransportScheme::Projection {
  Projection(Context &context, const MeshBuilder &builder, const double accuracy)
      : space(context.spaces.on(builder.mesh.list, builder.plan().element->degree)),
        equation(*space, builder.mesh.samples, builder.plan().task.time, StepEquation::Terms::all,
                 context.pulse),
        solution(
            equation.solve({accuracy, accuracy > 0 ? 1e-14 : 1e-3 * context.settings.tolerance})),
        snapshot(space->snapshot(solution.values)), norm(space->norm(solution.values)),
        errors(projection_errors(equation, solution.values, *snapshot,
                                 builder.plan().task.levels[0].snapshot != nullptr)),
        square(global_sum(space->communicator(),
                          std::accumulate(errors.begin(), errors.end(), 0.0))) {}

  const std::shared_ptr<const Space> space;
  const StepEquation equation;
  const StepEquation::Solution solution;
  const std::shared_ptr<Snapshot> snapshot;
  const double norm;
  const std::vector<double> errors;
  const double square;
};

std::optional<double> TransportScheme::plan(const RunState &state, const double latest) {
  return model.has_diffusion() || state.proposal.n_departures > 0 ? std::nullopt
                                                                  : std::optional(latest);
}

StepPlan TransportScheme::plan_step(const RunState &state, const double time,
                                    double tolerance) const {
  tolerance *= state.paths.tracer_tightening;
  const double typical_value =
      std::max(std::max(state.size.scale, state.size.forecast) / std::sqrt(state.size.volume),
               1e-6 * context.scales.forcing);
  const TraceAccuracy accuracy = {std::min(0.02 * tolerance, 1e-3), 1e-3 * tolerance,
                                  0.01 * tolerance, 0.01 * tolerance * typical_value};
  model.hold({state.levels[0].time, time});
  return {&meshes.element,
          {time, {state.levels[0]}, PathIntegrals::reaction_and_source, accuracy, true},
          1,
          state.paths.n_projections >= most_plain_projections};
}

// A projection that is built on adds error, and gains only shorter paths.
bool TransportScheme::will_be_built_on(const RunState &state, const Interval step,
                                       const Allowance &allowed) const {
  return !allowed.ends_at_output || context.settings.maximum_time_step ||
         model.velocity.evaluator->is_distributed() ||
         (step.upper < model.end_time &&
          (state.paths.n_substeps > most_substeps ||
           2 * step.upper - step.lower > model.horizon(state.levels[0].time)));
}

// A long step could pass over all of a solution that starts from nothing, and end on rounding
// errors.
void TransportScheme::foresee_scale(RunState &state, const Interval step, const double tolerance) {
  if (context.settings.reference_scale || model.velocity.evaluator->is_distributed() ||
      state.size.scale >= 1e-6 * context.scales.forcing * std::sqrt(state.size.volume))
    return;
  const StepPlan inside =
      plan_step(state, std::lerp(step.lower, step.upper, golden_share), tolerance);
  state.size.scale = std::max(state.size.scale, meshes.norm_of(inside, state));
}

Trial TransportScheme::attempt(const RunState &old, const Interval step, const Allowance &given) {
  Trial trial = {old};
  RunState &state = trial.state;
  foresee_scale(state, step, given.tolerance);
  const bool is_built_on = will_be_built_on(state, step, given);
  Allowance allowed = given;
  allowed.scale = std::max(allowed.scale, state.size.scale);
  if (!is_built_on) {
    allowed.share_of_rest = 1;
    allowed.share_of_run = share_of_last_step;
  }

  const StepPlan plan = plan_step(state, step.upper, allowed.tolerance);
  const double per_cell =
      ProjectionBudget(allowed, 0, 0).aim / static_cast<double>(state.statistics.cells);
  const double thinning = largest_flow_rates(model, step).strain * (step.upper - step.lower);
  MeshBuilder builder = meshes.build(
      plan, state,
      {1e-2 * per_cell, is_built_on && state.statistics.step > 0 ? 2 * per_cell : 0, thinning},
      [&](const double norm, const double carried) {
        return ProjectionBudget(allowed, norm, carried).aim;
      });
  builder.finish();
  std::optional<Projection> projection;
  for (bool is_refined = true; is_refined;) {
    const Timings::Scope scope(context.timings, "linear systems");
    projection.emplace(context, builder,
                       for_linear_solver * allowed.whole(builder.norm / 2) * allowed.share_of_run);
    const ProjectionBudget budget(allowed, projection->norm, builder.carried_error);
    is_refined = projection->square > budget.most && builder.limit != Limit::unknowns &&
                 builder.refine(projection->errors, (budget.aim + budget.most) / 2);
  }

  double tracing = 0;
  for (const CellSamples &samples : builder.mesh.samples)
    tracing += samples.size.volume * samples.errors.of_tracing;
  tracing = std::sqrt(global_sum(model.communicator, tracing));
  const double ratio =
      tracing > 0
          ? tracing / std::max(for_tracing * allowed.whole(projection->norm) * allowed.share_of_run,
                               1e-10 * tracing)
          : 0;
  if (ratio > most_tracing_ratio && state.paths.tracer_tightening > tightest_tracer) {
    state.paths.tracer_tightening *= std::exp2(std::floor(std::log2(std::max(0.3 / ratio, 1e-3))));
    ++state.statistics.rejected_steps;
    return trial;
  }

  accept(builder, *projection, is_built_on, state);
  if (ratio > most_tracing_ratio || context.scales.too_narrow)
    state.limit = Limit::tracer;
  else if (ratio < 0.1)
    state.paths.tracer_tightening = std::min(2 * state.paths.tracer_tightening, 4.0);
  trial.fits = !has_lost_mass(state);
  if (!trial.fits) {
    state = old;
    ++state.proposal.n_departures;
    ++state.statistics.rejected_steps;
  }
  return trial;
}

// In the conservative form, u jumps where a path crosses a jump of m b·n. No path sees that, but
// the budget does.
bool TransportScheme::has_lost_mass(RunState &state) const {
  if (!model.conservative || (model.velocity.traits.continuous && model.capacity.traits.continuous))
    return false;
  const MassBudget budget(context, state.ledger, 1);
  const Content content = {.mass = state.statistics.mass};
  if (std::abs(budget.unexplained(content)) <= budget.allowed(content) &&
      state.limit != Limit::mass)
    return false;
  if (context.settings.frame == Settings::Frame::moving && state.shortfall.empty())
    state.shortfall =
        "The paths have lost mass, as they do where Velocity or Capacity jumps in the "
        "conservative form. Set Method/Frame to auto.";
  return context.settings.frame != Settings::Frame::moving;
}

// The errors of paths and of linear systems may point the same way at every step, so they add up.
void TransportScheme::accept(const MeshBuilder &builder, Projection &projection,
                             const bool is_built_on, RunState &state) const {
  std::array<double, 4> squares = {};
  auto &[eta, zeta, rough, smooth] = squares;
  const double of_solver = projection.solution.outcome.error / std::sqrt(state.size.volume);
  for (std::size_t c = 0; c < projection.errors.size(); ++c) {
    const CellSamples &samples = builder.mesh.samples[c];
    Snapshot::Notes notes;
    (samples.is_coarsened ? notes.zeta : notes.eta) = std::sqrt(projection.errors[c]);
    (samples.is_coarsened ? zeta : eta) += projection.errors[c];
    notes.rough_error = samples.errors.rough + projection.errors[c] / samples.size.volume;
    notes.smooth_error =
        std::pow(std::sqrt(samples.errors.smooth) +
                     tracing_margin * std::sqrt(samples.errors.of_tracing) + of_solver,
                 2);
    rough += notes.rough_error * samples.size.volume;
    smooth += notes.smooth_error * samples.size.volume;
    projection.snapshot->set_notes(c, notes);
  }
  global_sum(model.communicator, squares);
  smooth += record_step(context, builder.plan(), projection.equation, projection.solution,
                        projection.snapshot, state);
  state.statistics.xi = 0;
  state.statistics.eta = std::sqrt(eta);
  state.statistics.zeta = std::sqrt(zeta);
  scale_errors(context.settings, margin * std::sqrt(rough + smooth), state.statistics.norm, state);

  // Finer steps and meshes cannot mend what the options themselves cost.
  const MassAccount &account = state.ledger.accounts.front();
  const double allowed =
      context.settings.tolerance * std::max(state.size.scale, state.size.forecast);
  if (account.clipping > 0.5 * allowed)
    state.limit = Limit::bounds;
  else if (account.correction > (state.outputs.n_replays < 2 ? 10 : 0.5) * allowed)
    state.limit = Limit::mass;
  if (builder.limit != Limit::none)
    state.limit = builder.limit;
  state.paths.n_substeps = is_built_on ? 0 : builder.sampler->mean_substeps();
  if (is_built_on)
    build_on_solution(state, 1);
}

} // namespace adelm
