#include <adelm/schemes/step_record.h>

#include <adelm/conservation/bounds.h>
#include <adelm/conservation/mass_budget.h>
#include <adelm/conservation/mass_correction.h>
#include <adelm/parallel/collective.h>

#include <algorithm>
#include <cmath>
#include <numeric>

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

void count_step(const Space &space, const double time, const Content &content, RunState &state) {
  Statistics &statistics = state.statistics;
  statistics.time = time;
  statistics.cells = space.mesh->n_global_cells();
  statistics.unknowns = space.numbering.n_unknowns;
  statistics.degree = space.element.degree;
  statistics.error.reset();
  statistics.norm = content.norm;
  statistics.min = content.min;
  statistics.max = content.max;
  state.size.volume = content.volume;
}

/// Collective.
double norm_beyond(const Space &space, const NodeVector &values,
                   const std::array<double, 2> bounds) {
  double square = 0;
  CellArray at_points;
  CellArray weights;
  for (std::size_t c = 0; c < space.n_cells(); ++c) {
    space.evaluate(c, values, at_points);
    space.weights(c, weights);
    for (int i = 0; i < space.element.n_points; ++i)
      square +=
          weights[i] * std::pow(at_points[i] - std::clamp(at_points[i], bounds[0], bounds[1]), 2);
  }
  return std::sqrt(global_sum(space.communicator(), square));
}

} // namespace

double record_step(Context &context, const StepPlan &plan, const StepEquation &equation,
                   const StepEquation::Solution &solution, std::shared_ptr<Snapshot> snapshot,
                   RunState &state) {
  const Timings::Scope scope(context.timings, "statistics");
  const Space &space = equation.space;
  const Settings &settings = context.settings;
  Statistics &statistics = state.statistics;
  snapshot->bounds = settings.bounds.value_or(snapshot->bounds);
  const ClippedQuadrature quadrature(space, solution.values, plan.task.time, snapshot->bounds,
                                     settings.tolerance);
  Content content = quadrature.measure(solution.values);

  MassBudget budget(context, state.ledger, state.outputs.tightening);
  if (plan.step() > 0)
    budget.advance(plan, equation, solution.values, {statistics.time, state.solution},
                   statistics.step, content);
  else
    budget.open(content);
  double growth = 0;
  if (settings.bounds && plan.step() > 0) {
    const std::vector<double> errors =
        clipping_errors(plan, equation, solution.values, *settings.bounds);
    growth += charge(errors, equation, *snapshot, budget.account().clipping);
  }
  if (const std::optional<double> mass = budget.mass_to_enforce()) {
    const MassCorrection correction(space, equation.boundary.fixed.nodes, quadrature,
                                    solution.values, content, *mass);
    space.store(correction.values, *snapshot);
    content = correction.content;
    if (plan.step() > 0)
      growth += charge(correction.errors, equation, *snapshot, budget.account().correction);
  }
  budget.close(content, statistics);

  statistics.step = plan.step() > 0 ? statistics.step + 1 : 0;
  statistics.step_size = plan.step() > 0 ? plan.task.time - statistics.time : 0;
  statistics.time_order = std::min(plan.order, static_cast<int>(plan.task.levels.size()));
  statistics.iterations = solution.outcome.n_iterations;
  statistics.frame = settings.frame == Settings::Frame::fixed || context.model.steady ? 0 : 1;
  count_step(space, plan.task.time, content, state);
  state.solution = std::move(snapshot);
  return growth;
}

NodalRecord record_step(Context &context, const NodalStep &step, RunState &state) {
  const Timings::Scope scope(context.timings, "statistics");
  const Settings &settings = context.settings;
  const Space &space = step.space;
  const std::array<double, 2> unbounded = step.snapshot->bounds;
  Content content = ClippedQuadrature(space, step.values, step.time, unbounded, settings.tolerance)
                        .measure(step.values);

  MassBudget budget(context, state.ledger, state.outputs.tightening);
  NodalRecord record;
  record.newly_unexplained =
      content.mass - state.ledger.accounts.front().mass - step.fluxes.total();
  budget.add(step.time, step.fluxes);
  record.unexplained = budget.unexplained(content);
  record.allowed = budget.allowed(content);
  budget.close(content, state.statistics);

  state.levels = {{step.time, step.snapshot}};
  state.solution = step.snapshot;
  const std::optional<double> mass = context.model.steady ? std::nullopt : budget.mass_to_enforce();
  if (settings.bounds || mass) {
    auto shown = std::make_shared<Snapshot>(*step.snapshot);
    shown->bounds = settings.bounds.value_or(unbounded);
    const ClippedQuadrature quadrature(space, step.values, step.time, shown->bounds,
                                       settings.tolerance);
    content = quadrature.measure(step.values);
    record.clipping = norm_beyond(space, step.values, shown->bounds);
    if (mass) {
      const MassCorrection correction(space, step.fixed_nodes, quadrature, step.values, content,
                                      *mass);
      space.store(correction.values, *shown);
      content = correction.content;
      record.correction = std::sqrt(
          global_sum(space.communicator(),
                     std::accumulate(correction.errors.begin(), correction.errors.end(), 0.0)));
    }
    state.statistics.mass = content.mass;
    state.solution = std::move(shown);
  }
  ++state.statistics.step;
  state.statistics.step_size = step.time - state.statistics.time;
  count_step(space, step.time, content, state);
  return record;
}

void build_on_solution(RunState &state, const int n_levels) {
  state.levels.insert(state.levels.begin(), {state.statistics.time, state.solution});
  state.levels.resize(std::min<std::size_t>(state.levels.size(), n_levels));
  ++state.paths.n_projections;
}

void scale_errors(const Settings &settings, const double estimate, const double norm,
                  RunState &state) {
  Statistics &statistics = state.statistics;
  if (!settings.reference_scale)
    state.size.scale = std::max({state.size.scale, norm - estimate, norm / 2});
  statistics.estimated_error = estimate;
  for (double *error :
       {&statistics.xi, &statistics.eta, &statistics.zeta, &*statistics.estimated_error})
    *error = *error > 0 ? *error / std::max(state.size.scale, 1e-3 * *error) : 0;
}

} // namespace adelm
