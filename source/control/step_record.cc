#include <adelm/control/step_record.h>

#include <adelm/conservation/bounds.h>
#include <adelm/conservation/mass_budget.h>
#include <adelm/conservation/mass_correction.h>
#include <adelm/parallel/collective.h>

#include <algorithm>
#include <cmath>

namespace adelm {

namespace {

/// Collective. Adds errors, squared norms by cell, to those that the snapshot carries on, and their
/// norm to `sum`. Returns the growth of the squared norm of all that it carries.
double charge(const std::vector<double> &errors, const StepEquation &equation, Snapshot &snapshot,
              double &sum) {
  std::array<double, 2> squares = {};
  auto &[added, growth] = squares;
  for (std::size_t c = 0; c < errors.size(); ++c) {
    const double volume = equation.samples[c].size.volume;
    Snapshot::Notes notes = snapshot.notes(c);
    const double more = errors[c] + 2 * std::sqrt(errors[c] * notes.smooth_error * volume);
    notes.smooth_error += more / volume;
    snapshot.set_notes(c, notes);
    added += errors[c];
    growth += more;
  }
  global_sum(equation.space.communicator(), squares);
  sum += std::sqrt(added);
  return growth;
}

/// Finer steps and meshes cannot mend what the options themselves cost.
void note_limits(const Settings &settings, const MassAccount &account, const double norm,
                 ControlState &control) {
  if (settings.error_control != Settings::ErrorControl::tolerance)
    return;
  const double allowed =
      settings.tolerance * (settings.reference_scale
                                ? control.scale
                                : std::max({control.scale, control.forecast, norm}));
  if (account.clipping > 0.5 * allowed)
    control.limit = Limit::bounds;
  else if (account.correction > (control.n_replays < 2 ? 10 : 0.5) * allowed)
    control.limit = Limit::mass;
}

} // namespace

std::string describe(const Limit limit) {
  switch (limit) {
  case Limit::refinement:
    return "the cells reached the finest level (Method/Maximum refinement)";
  case Limit::unknowns:
    return "the mesh reached its limit of unknowns (Method/Maximum unknowns, or the memory)";
  case Limit::step:
    return "the time step reached the smallest allowed";
  case Limit::tracer:
    return "the characteristics could not be traced accurately enough";
  case Limit::bounds:
    return "the data drive the solution out of its range, where it is clipped (Method/Bounds)";
  case Limit::mass:
    return "closing the mass budget took too large a correction (Method/Conserve mass)";
  default:
    return "earlier errors grew more than the run could make up for";
  }
}

StepPlan initial_plan(const Model &model, const Element &element) {
  return {&element, {model.start_time, {{model.start_time, nullptr}}, PathIntegrals::none, {}}};
}

double record_step(Context &context, const StepPlan &plan, const StepEquation &equation,
                   const StepEquation::Solution &solution, std::shared_ptr<Snapshot> snapshot,
                   RunState &state) {
  const Timings::Scope scope(context.timings, "statistics");
  const Space &space = equation.space;
  const Settings &settings = context.settings;
  snapshot->bounds = settings.bounds.value_or(snapshot->bounds);
  const ClippedQuadrature quadrature(space, solution.values, snapshot->bounds, settings.tolerance);
  Content content = quadrature.measure(solution.values);

  MassBudget budget(context, state.ledger, state.control.tightening);
  if (plan.step() > 0)
    budget.advance(plan, equation, solution.values, state.statistics, state.solution, content);
  else
    budget.open(content);

  double growth = 0;
  if (settings.bounds && plan.step() > 0) {
    const std::vector<double> errors =
        clipping_errors(plan, equation, solution.values, *settings.bounds);
    growth += charge(errors, equation, *snapshot, budget.account().clipping);
  }
  if (const std::optional<double> mass = budget.mass_to_enforce(content)) {
    const MassCorrection correction(equation, quadrature, solution.values, content, *mass);
    space.store(correction.values, 0, *snapshot);
    content = correction.content;
    if (plan.step() > 0)
      growth += charge(correction.errors, equation, *snapshot, budget.account().correction);
  }
  budget.close(content, state.statistics);
  note_limits(settings, budget.account(), content.norm, state.control);

  Statistics &statistics = state.statistics;
  statistics.step = plan.step() > 0 ? statistics.step + 1 : 0;
  statistics.step_size = plan.step() > 0 ? plan.task.time - statistics.time : 0;
  statistics.time = plan.task.time;
  statistics.cells = space.forest->n_global_cells();
  statistics.unknowns = space.numbering.n_global;
  statistics.degree = space.element.degree;
  statistics.time_order = std::min(plan.order, static_cast<int>(plan.task.levels.size()));
  statistics.iterations = solution.outcome.n_iterations;
  statistics.error.reset();
  statistics.norm = content.norm;
  statistics.mass = content.mass;
  statistics.min = content.min;
  statistics.max = content.max;
  state.control.volume = content.volume;
  state.solution = std::move(snapshot);
  return growth;
}

void build_on_solution(RunState &state, const int n_levels) {
  state.levels.insert(state.levels.begin(), {state.statistics.time, state.solution});
  state.levels.resize(std::min<std::size_t>(state.levels.size(), n_levels));
  ++state.control.n_projections;
}

} // namespace adelm
