#include <adelm/control/controller.h>
#include <adelm/control/mesh_limits.h>
#include <adelm/control/sampled_mesh.h>
#include <adelm/control/step_limits.h>
#include <adelm/control/step_record.h>

#include <algorithm>
#include <cmath>
#include <optional>

namespace adelm {

namespace {

class FixedController : public Controller {
public:
  explicit FixedController(Context &context)
      : context(context), model(context.model),
        element(Element::of(model.dimension, context.settings.degree.value_or(3))),
        order(model.has_diffusion() ? context.settings.time_order.value_or(2) : 1) {
    const MeshLimits limits(model, context.settings, element.degree);
    level = context.settings.initial_refinement.value_or(
        std::min(limits.coarsest_level + 2, limits.finest_level));
    length = context.settings.time_step.value_or(model.duration() / 100);
    length = std::min(length, context.settings.maximum_time_step.value_or(length));
  }

  void start(RunState &state) override {
    state.levels = {{model.start_time, nullptr}};
    solve(initial_plan(model, element), StepEquation::Terms::projection, state);
  }

  void step(RunState &state, const double output_time) override {
    const double from = state.statistics.time;
    const double to = end_of_even_step(from, length, output_time);
    const std::int64_t number = state.statistics.step;
    // A high order needs its first levels nearly as accurate, so the first step starts with short
    // ones. The formula of order 4 is unstable if they grow by more than 1.28 each.
    for (int n_left = number == 0 ? 14 * (order - 2) : 0; n_left > 0; --n_left)
      advance(state, from + (to - from) * std::pow(1.25, -n_left), order - 1);
    advance(state, to, number == 0 ? std::max(order - 1, 1) : order);
    state.statistics.step = number + 1;
    state.statistics.step_size = to - from;
  }

private:
  void advance(RunState &state, const double time, const int step_order) {
    StepPlan plan = {&element,
                     {time, state.levels, PathIntegrals::reaction_and_source, exact_paths},
                     step_order};
    plan.task.levels.resize(std::min<std::size_t>(state.levels.size(), step_order));
    plan.task.accuracy.source = 1e-13 * context.scales.forcing;
    plan.splits_at_kinks = state.control.n_projections >= most_plain_projections ||
                           model.duration() > most_plain_projections * length;
    model.hold({plan.task.levels.back().time, time});
    solve(plan, StepEquation::Terms::all, state);
    build_on_solution(state, order);
  }

  void solve(const StepPlan &plan, const StepEquation::Terms terms, RunState &state) {
    if (!space) {
      const Timings::Scope scope(context.timings, "mesh");
      space.emplace(context.map,
                    std::make_shared<Forest>(model.geometry, model.communicator, level),
                    element.degree);
    }
    Sampler sampler(context, plan);
    SampledMesh mesh(space->forest);
    mesh.complete(sampler);

    const Timings::Scope scope(context.timings, "linear systems");
    const StepEquation equation(*space, mesh.samples, plan.task.time, terms);
    const StepEquation::Solution solution = equation.solve(exact_solve);
    auto snapshot = std::make_shared<Snapshot>(space->forest, element.degree, 1);
    space->store(solution.values, 0, *snapshot);
    record_step(context, plan, equation, solution, std::move(snapshot), state);
    state.control.scale = std::max(state.control.scale, state.statistics.norm);
  }

  Context &context;
  const Model &model;
  const Element &element;
  const int order;
  int level;
  double length;
  std::optional<Space> space;
};

} // namespace

std::unique_ptr<Controller> make_fixed_controller(Context &context) {
  return std::make_unique<FixedController>(context);
}

} // namespace adelm
