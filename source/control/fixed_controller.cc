#include <adelm/control/controller.h>

#include <adelm/errors.h>
#include <adelm/integrators/runge_kutta.h>
#include <adelm/meshing/mesh_limits.h>
#include <adelm/meshing/sampled_mesh.h>
#include <adelm/problem/data_in_time.h>
#include <adelm/schemes/collocation.h>
#include <adelm/schemes/scheme.h>
#include <adelm/schemes/steady_checks.h>
#include <adelm/schemes/step_record.h>

#include <cmath>

namespace adelm {

namespace {

/// A high order needs its first levels nearly as accurate, so the first step starts with so many
/// short ones for each order above 2. The formula of order 4 is unstable if they grow by more
/// than 1.28.
constexpr int short_steps_per_order = 14;
constexpr double growth_of_short_steps = 1.25;
/// As accurate as the data's quadrature needs to be where no tolerance steers it.
constexpr double accuracy_of_data = 1e-6;
constexpr SolverAccuracy of_steady_state = {0, 1e-10};

class FixedController : public Controller {
public:
  explicit FixedController(Context &context)
      : context(context), model(context.model),
        element(Element::of(model.dimension, context.settings.degree.value_or(3))),
        follows_paths(context.settings.frame != Settings::Frame::fixed && !model.steady),
        order(model.has_diffusion() || !follows_paths ? context.settings.time_order.value_or(2)
                                                      : 1) {
    const MeshLimits limits(model, context.settings, element.degree);
    level = context.settings.initial_refinement.value_or(
        std::min(limits.coarsest_level + 2, limits.finest_level));
    length = context.settings.time_step.value_or(model.duration() / 100);
    length = std::min(length, context.settings.maximum_time_step.value_or(length));
  }

  void start(RunState &state) override {
    state.levels = {{model.start_time, nullptr}};
    model.hold({model.start_time, model.start_time});
    solve(initial_plan(model, element), StepEquation::Terms::projection, state);
    if (!model.steady)
      return;
    model.hold({model.end_time, model.end_time});
    system_in_place().equation.begin({model.end_time, model.end_time});
    check_sinks(system->equation);
    check_ages(*system, *system);
    if (model.duration() == 0)
      step(state, model.end_time);
  }

  void step(RunState &state, const double output_time) override {
    RunState next = state;
    const double from = state.statistics.time;
    const double to = model.steady ? output_time : end_of_even_step(from, length, output_time);
    const std::int64_t number = state.statistics.step;
    if (follows_paths) {
      for (int n_left = number == 0 ? short_steps_per_order * (order - 2) : 0; n_left > 0; --n_left)
        advance(next, from + (to - from) * std::pow(growth_of_short_steps, -n_left), order - 1);
      advance(next, to, number == 0 ? std::max(order - 1, 1) : order);
    } else {
      advance_in_place(next, {from, to});
    }
    next.statistics.step = number + 1;
    next.statistics.step_size = to - from;
    next.size.scale = std::max(model.steady ? 0 : next.size.scale, next.statistics.norm);
    state = std::move(next);
    ++n_finished;
  }

private:
  const std::shared_ptr<const Space> &the_space() {
    if (!space)
      space = context.spaces.on(CellList::uniform(model.geometry, model.communicator, level),
                                element.degree);
    return space;
  }

  Collocation &system_in_place() {
    return system ? *system
                  : system.emplace(context, the_space(), standing_nodes,
                                   DataReading{accuracy_of_data});
  }

  void advance(RunState &state, const double time, const int step_order) {
    StepPlan plan = {&element,
                     {time, state.levels, PathIntegrals::reaction_and_source, exact_paths},
                     step_order};
    plan.task.levels.resize(std::min<std::size_t>(state.levels.size(), step_order));
    plan.task.accuracy.source = 1e-13 * context.scales.forcing;
    plan.splits_at_kinks = state.paths.n_projections >= most_plain_projections ||
                           model.duration() > most_plain_projections * length;
    model.hold({plan.task.levels.back().time, time});
    solve(plan, StepEquation::Terms::all, state);
    build_on_solution(state, order);
  }

  void solve(const StepPlan &plan, const StepEquation::Terms terms, RunState &state) {
    Sampler sampler(context, plan, model.geometry);
    SampledMesh mesh(the_space()->mesh);
    mesh.complete(sampler);

    const Timings::Scope scope(context.timings, "linear systems");
    const StepEquation equation(*space, mesh.samples, plan.task.time, terms, context.pulse);
    const StepEquation::Solution solution = equation.solve(exact_solve);
    record_step(context, plan, equation, solution, space->snapshot(solution.values), state);
    state.size.scale = std::max(state.size.scale, state.statistics.norm);
  }

  /// One implicit Runge-Kutta step, or the steady state.
  void advance_in_place(RunState &state, const Interval step) {
    const Timings::Scope scope(context.timings, "time stepping");
    model.hold(model.steady ? Interval{model.end_time, model.end_time} : step);
    Collocation &own = system_in_place();
    own.solver.n_iterations = 0;
    Evolution evolution;
    if (model.steady) {
      own.solve_steady(model.end_time, of_steady_state, evolution);
      state.ledger.accounts.front().gains = {};
    } else {
      own.equation.begin(step);
      evolution.values = own.join(own.values_in_place(state.levels[0]));
      Integration integration = {
          own.equation,   own.solver, context.pulse, context.scales.of_steps, step,
          {.of_mass = 1}, {},         evolution};
      integration.impose_given_values();
      RungeKutta(integration).advance_at_once(step, order == 3 ? 4 : order);
    }
    if (evolution.has_overflowed())
      throw RunError("The solution is not finite, or too large to square.");
    MassFluxes fluxes = summed(model.communicator, evolution.fluxes);
    fluxes.divergence = state.ledger.has_divergence ? fluxes.divergence : 0;
    space->numbering.update_ghosts(evolution.values);
    record_step(context,
                {*space, evolution.values, space->snapshot(evolution.values),
                 own.equation.boundary.fixed.nodes, step.upper, fluxes},
                state);
    state.statistics.time_order = evolution.order;
    state.statistics.iterations = own.solver.n_iterations;
  }

  Context &context;
  const Model &model;
  const Element &element;
  const bool follows_paths;
  const int order;
  int level;
  double length;
  std::shared_ptr<const Space> space;
  std::optional<Collocation> system;
};

} // namespace

std::unique_ptr<Controller> make_fixed_controller(Context &context) {
  return std::make_unique<FixedController>(context);
}

} // namespace adelm
