#include <adelm/control/tolerance_controller.h>

#include <adelm/control/error_budget.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace adelm {

namespace {

// All these only save time.
constexpr int most_replays = 8;
/// A solution that starts from nothing is first judged by this share of what its data could bring.
/// A replay mends a guess that was too high.
constexpr double forecast_share_of_forcing = 0.1;
/// After an interruption that has left a job with nothing, the next tries this share of the step,
/// so many times at most.
constexpr double share_after_stall = 0.2;
constexpr int most_stalls = 4;
constexpr double growth_after_stall = 1.25;

} // namespace

ToleranceController::ToleranceController(Context &context, std::unique_ptr<Schemes> given)
    : context(context), model(context.model), settings(context.settings),
      schemes(std::move(given)) {}

void ToleranceController::start(RunState &state) {
  state.outputs.last_time = model.start_time;
  schemes->start(state);
  // A steady state at the start time has no time to step to.
  while (model.steady && model.duration() == 0 && state.statistics.step == 0)
    step(state, model.end_time);
}

void ToleranceController::step(RunState &state, const double output_time) {
  for (;;) {
    while (state.replay)
      advance_replay(state);
    Trial trial = attempt(state, output_time, true);
    const bool has_arrived = trial.fits && trial.state.statistics.time == output_time;
    if (has_arrived && trial.state.statistics.estimated_error > settings.tolerance &&
        may_replay(trial.state)) {
      state.replay = replay_after(trial.state);
      continue;
    }
    state = std::move(trial.state);
    if (has_arrived)
      conclude_output(state);
    if (trial.fits)
      return;
  }
}

double ToleranceController::latest_end(const RunState &state, const double goal) const {
  const double now = state.statistics.time;
  if (model.steady)
    return goal;
  double step = std::min({goal - now, settings.maximum_time_step.value_or(goal - now),
                          model.horizon(now) - now, state.proposal.longest_step});
  if (state.statistics.step == 0)
    step = std::min(step, settings.time_step.value_or(step));
  return end_of_even_step(now, std::max(step, shortest_step(model, now)), goal);
}

Trial ToleranceController::attempt(RunState &state, const double goal, const bool is_output) {
  const double forced = context.scales.forcing * std::sqrt(state.size.volume);
  if (state.statistics.time == state.outputs.last_time && state.outputs.n_replays == 0)
    state.size.forecast = model.has_diffusion() && state.size.scale < 1e-6 * forced
                              ? forecast_share_of_forcing * forced
                              : 0;

  const auto [scheme, end_time] = schemes->choose(state, latest_end(state, goal));
  const Interval step = {state.statistics.time, end_time};
  const Interval run = {model.steady ? model.end_time : model.start_time, model.end_time};
  can_shorten = !model.steady && state.proposal.n_stalls < most_stalls;
  try {
    Trial trial = scheme.attempt(
        state, step, allowance_for(settings, state, run, end_time, is_output && end_time == goal));
    ++n_finished;
    if (Proposal &proposal = trial.state.proposal;
        trial.fits && proposal.longest_step < model.duration()) {
      proposal.longest_step *= growth_after_stall;
      proposal.n_stalls = 0;
    }
    return trial;
  } catch (const Interruption &) {
    if (n_finished == 0 && can_shorten) {
      state.proposal.longest_step = share_after_stall * (step.upper - step.lower);
      ++state.proposal.n_stalls;
    }
    throw;
  }
}

// The results up to the last output time stand as they were written.
void ToleranceController::advance_replay(RunState &state) {
  const Outputs outputs = state.outputs;
  const auto replay = std::make_shared<RunState>(*state.replay);
  state.replay = replay;
  if (replay->statistics.time < outputs.last_time) {
    *replay = attempt(*replay, outputs.last_time, false).state;
    return;
  }
  state = *replay;
  state.outputs.last_time = outputs.last_time;
  state.statistics.step = state.outputs.last_step = outputs.last_step;
}

bool ToleranceController::may_replay(const RunState &failed) const {
  return failed.limit == Limit::none && failed.outputs.n_replays < most_replays &&
         failed.shortfall.empty() &&
         (failed.outputs.last_step == 0 || !model.velocity.evaluator->is_distributed());
}

// It starts with all that has been learnt.
std::shared_ptr<const RunState> ToleranceController::replay_after(const RunState &failed) {
  const SolutionSize &size = failed.size;
  const double misjudged = size.scale > 0 ? std::max(1.0, size.forecast / size.scale) : 1;
  auto replay = std::make_shared<RunState>();
  replay->outputs = {
      model.start_time, 0, failed.outputs.n_replays + 1,
      failed.outputs.tightening *
          tightening_for(*failed.statistics.estimated_error / settings.tolerance, misjudged)};
  replay->paths.tracer_tightening = failed.paths.tracer_tightening;
  replay->proposal.degree = failed.proposal.degree;
  replay->proposal.longest_step = failed.proposal.longest_step;
  replay->ledger = failed.ledger;
  replay->statistics.rejected_steps =
      failed.statistics.rejected_steps + failed.statistics.step - failed.outputs.last_step;
  if (failed.outputs.last_step > 0 && !model.steady)
    replay->size.scale = size.scale;
  schemes->start(*replay);
  replay->size.forecast = 0.9 * size.scale;
  return replay;
}

void ToleranceController::conclude_output(RunState &state) const {
  const Statistics &statistics = state.statistics;
  if (state.shortfall.empty() && (!(statistics.estimated_error <= settings.tolerance) ||
                                  (context.scales.too_narrow && statistics.frame > 0)))
    state.shortfall = fmt::format(
        "At t = {:.6g} the estimated error was {:.2e}, for a tolerance of {:.2e}: {}.",
        statistics.time, *statistics.estimated_error, settings.tolerance, describe(state.limit));
  state.outputs.last_time = statistics.time;
  state.outputs.last_step = statistics.step;
}

} // namespace adelm
