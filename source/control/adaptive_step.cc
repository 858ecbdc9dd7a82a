#include <adelm/control/adaptive_step.h>

#include <adelm/control/space_indicator.h>
#include <adelm/control/step_record.h>
#include <adelm/parallel/collective.h>

#include <algorithm>
#include <cmath>

namespace adelm {

namespace {

/// Two paths of a cell, traced to the newest level, speak for all of them.
constexpr double tracing_margin = 2;

double ratio(const double error, const double allowed) {
  return error > 0 ? error / std::max(allowed, 1e-10 * error) : 0;
}

} // namespace

AdaptiveStep::AdaptiveStep(Context &context, MeshBuilder &builder, const ErrorBudget &budget,
                           const TimeIndicator::Circumstances &circumstances,
                           const bool may_be_rejected)
    : context(context), builder(builder), plan(builder.sampler.plan), budget(budget),
      circumstances(circumstances) {
  const Timings::Scope scope(context.timings, "indicators");
  for (;;) {
    solve();
    std::vector<double> lasting = indicators;
    double sum = 0;
    for (std::size_t c = 0; c < lasting.size(); ++c)
      sum += lasting[c] *= std::pow(builder.decay(builder.mesh.samples[c]).until_output, 2);
    sum = global_sum(context.model.communicator, sum);
    judge_time(std::sqrt(sum));
    if (may_be_rejected && !verdict.is_acceptable())
      return;

    const SpaceAllowance allowance = budget.space(solution_norm, builder.carried_error);
    if (sum <= allowance.most || builder.limit == Limit::unknowns ||
        !builder.refine(lasting, (allowance.aim + allowance.most) / 2))
      return;
  }
}

void AdaptiveStep::solve() {
  time.reset();
  equation.reset();
  snapshot.reset();
  {
    const Timings::Scope scope(context.timings, "mesh");
    space.emplace(context.map, builder.mesh.forest, plan.element->degree);
  }
  std::optional<ExponentialStep> leap;
  {
    const Timings::Scope scope(context.timings, "linear systems");
    equation.emplace(*space, builder.mesh.samples, plan.task.time, StepEquation::Terms::all);
    const double allowed = budget.linear_solver(0);
    const ConjugateGradients::Accuracy accuracy = {
        allowed, allowed > 0 ? 1e-14 : 1e-3 * context.settings.tolerance};
    solution = plan.leaps ? leap.emplace(*equation, accuracy).solution : equation->solve(accuracy);
  }
  snapshot =
      std::make_shared<Snapshot>(builder.mesh.forest, plan.element->degree, plan.estimates ? 2 : 1);
  space->store(solution.values, 0, *snapshot);
  solution_norm = space->norm(solution.values);
  indicators = leap ? space_indicators(builder, *equation, *leap, *snapshot)
                    : space_indicators(builder, *equation, solution.values, *snapshot);
}

void AdaptiveStep::judge_time(const double space_error) {
  verdict = {.step = plan.step(), .time_to_output = circumstances.time_to_output};
  if (!plan.estimates)
    return;
  time.emplace(plan, *equation, solution.values, indicators, circumstances);
  const int n_values = plan.formula().n_values;
  // No step is so short that it gets rid of the noise from the mesh.
  const double allowed = std::max(budget.defect(solution_norm), 0.3 * space_error);
  verdict.power = std::max(n_values, 2);
  verdict.ratio =
      std::max(ratio(time->lasting_defect, allowed),
               ratio(time->gap * time->survival, std::max(budget.gap(solution_norm), space_error)));
  verdict.cruder_ratio = verdict.ratio * time->loss_by_lower_order;
  verdict.survival = time->survival;
}

double AdaptiveStep::tracing_ratio() const {
  double square = 0;
  for (const CellSamples &samples : builder.mesh.samples)
    square += samples.size.volume * samples.tracing_error;
  return ratio(std::sqrt(global_sum(context.model.communicator, square)),
               budget.tracing(solution_norm));
}

// The errors of projections add in squares: each is orthogonal to the space that holds the earlier
// ones. Those of paths and linear systems may point the same way at every step.
ErrorParts AdaptiveStep::accept(RunState &state) {
  const Timings::Scope scope(context.timings, "indicators");
  ErrorParts errors;
  if (time) {
    const Timings::Scope solving(context.timings, "linear systems");
    space->store(time->carry_error(), 1, *snapshot);
    errors = {time->error, time->gap};
    state.control.lasting_time_error = time->lasting_error;
  }

  std::array<double, 4> squares = {};
  auto &[eta, zeta, rough, smooth] = squares;
  const double of_solver = solution.outcome.error / std::sqrt(state.control.volume);
  for (std::size_t c = 0; c < space->n_cells(); ++c) {
    const CellSamples &samples = builder.mesh.samples[c];
    const ErrorDecay decay = builder.decay(samples);
    Snapshot::Notes notes = {.xi = time ? time->of_cell[c] : 0};
    (samples.is_coarsened ? notes.zeta : notes.eta) = std::sqrt(indicators[c]);
    (samples.is_coarsened ? zeta : eta) += indicators[c];
    notes.rough_error =
        samples.rough_error * decay.in_step * decay.in_step + indicators[c] / samples.size.volume;
    notes.smooth_error =
        std::pow(std::sqrt(samples.smooth_error) +
                     tracing_margin * std::sqrt(samples.tracing_error) + of_solver,
                 2) +
        (samples.roughness.aliased + samples.missed) * std::pow(decay.of_misplaced_mass, 2);
    rough += notes.rough_error * samples.size.volume;
    smooth += notes.smooth_error * samples.size.volume;
    snapshot->set_notes(c, notes);
  }
  global_sum(context.model.communicator, squares);
  errors.rough = std::sqrt(rough);
  errors.smooth =
      std::sqrt(smooth + record_step(context, plan, *equation, solution, snapshot, state));
  state.statistics.xi = errors.gap;
  state.statistics.eta = std::sqrt(eta);
  state.statistics.zeta = std::sqrt(zeta);
  return errors;
}

} // namespace adelm
