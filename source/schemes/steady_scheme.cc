#include <adelm/schemes/steady_scheme.h>

#include <adelm/schemes/margin.h>
#include <adelm/schemes/steady_checks.h>

namespace adelm {

namespace {

/// Guards the promise: without a mass term, an iteration's error can be far above its residual.
constexpr double share_of_solver = 1e-3;

} // namespace

void SteadyScheme::check(const RunState &state) {
  const Interval end = {model.end_time, model.end_time};
  model.hold(end);
  const SharedCells mesh = mesh_for(state, end, {}).mesh;
  Collocation first(context, context.spaces.on(mesh, first_degree), standing_nodes, {1});
  Collocation second(context, context.spaces.on(mesh, twin_degree(first_degree)), standing_nodes,
                     {1});
  for (Collocation *system : {&first, &second}) {
    system->equation.begin(end);
    check_sinks(system->equation);
  }
  check_ages(first, second);
}

// Its budget holds rates, which do not add up from one output to the next.
Trial SteadyScheme::attempt(const RunState &old, const Interval step, const Allowance &allowed) {
  RunState state = old;
  state.ledger.accounts.front().gains = {};
  state.twins = {};
  Trial trial = FixedScheme::attempt(state, {model.end_time, model.end_time}, allowed);
  if (trial.fits) {
    trial.state.levels[0].time = trial.state.statistics.time = step.upper;
    trial.state.statistics.step_size = step.upper - step.lower;
  }
  return trial;
}

void SteadyScheme::evolve(Collocation &system, const TimeLevel & /*level*/, const Interval step,
                          const TimeAccuracy &accuracy, TailRecorder *tails, Evolution &evolution) {
  const Timings::Scope scope(context.timings, "linear systems");
  system.solve_steady(
      step.upper,
      {share_of_solver * accuracy.absolute, std::max(share_of_solver * accuracy.relative, 1e-13)},
      evolution);
  if (tails != nullptr)
    tails->record(step.upper, evolution.values);
}

// Growth that is only just too strong may need the final mesh to show, and so may a trap in which
// the conservative form piles matter up beyond the reach of rounding.
void SteadyScheme::conclude(Twins &twins, const double /*allowed_error*/, RunState & /*state*/) {
  if (twins.systems[0]->equation.rates().growth > 0 || model.conservative)
    check_ages(*twins.systems[0], *twins.systems[1]);
}

} // namespace adelm
