#include <adelm/control/adaptive_step.h>
#include <adelm/control/controller.h>
#include <adelm/control/leap.h>
#include <adelm/control/step_limits.h>
#include <adelm/control/step_record.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace adelm {

namespace {

constexpr int most_replays = 8;
/// Without diffusion a step goes back to an older solution, until its paths take so many substeps.
constexpr double most_substeps = 150;

int degree_for(const Settings &settings) {
  return settings.degree.value_or(settings.tolerance > 3e-3   ? 4
                                  : settings.tolerance > 2e-4 ? 5
                                                              : 6);
}

class ToleranceController : public Controller {
public:
  explicit ToleranceController(Context &context)
      : context(context), model(context.model), settings(context.settings),
        element(Element::of(model.dimension, degree_for(settings))),
        mesh_limits(model, settings, element.degree), step_limits(context),
        highest_order(settings.time_order.value_or(highest_time_order)),
        coarsest(std::make_shared<Forest>(
            model.geometry, model.communicator,
            std::min(mesh_limits.coarsest_level, mesh_limits.initial_level))) {}

  void start(RunState &state) override {
    state.levels = {{model.start_time, nullptr}};
    state.control.last_output_time = model.start_time;
    const StepPlan plan = initial_plan(model, element);
    const MeshBuilder builder = sketch(plan, state, std::max(settings.tolerance, 1e-4));
    const Timings::Scope scope(context.timings, "linear systems");
    const Space space(context.map, builder.mesh.forest, element.degree);
    const StepEquation equation(space, builder.mesh.samples, model.start_time,
                                StepEquation::Terms::projection);
    const StepEquation::Solution solution =
        equation.solve({0, 1e-2 * std::max(settings.tolerance, 1e-4)});
    auto snapshot = std::make_shared<Snapshot>(space.forest, element.degree, 1);
    space.store(solution.values, 0, *snapshot);
    record_step(context, plan, equation, solution, std::move(snapshot), state);
    state.statistics.estimated_error = 0;
    state.control.scale =
        settings.reference_scale
            ? std::abs(*settings.reference_scale) * std::sqrt(state.control.volume)
            : std::max(state.control.scale, builder.norm - builder.foreseen_error);
  }

  void step(RunState &state, const double output_time) override {
    ControlState &control = state.control;
    if (state.statistics.time == control.last_output_time)
      foresee_scale(state, output_time);
    take_step(state, output_time);
    while (state.statistics.time == output_time) {
      const double estimate = *state.statistics.estimated_error;
      if (estimate <= settings.tolerance || !may_replay(state))
        return conclude_output(state);
      replay(state, estimate);
      take_step(state, output_time);
    }
  }

private:
  /// A mesh of bounded size for what is not built on. The first step takes the initial value
  /// itself.
  MeshBuilder sketch(const StepPlan &plan, const RunState &state, const double tolerance) {
    MeshLimits limits = mesh_limits;
    const std::shared_ptr<const Forest> first = first_forest(state);
    const std::int64_t n_features = std::ssize(context.scales.of_initial_value);
    limits.most_cells =
        std::min(limits.most_cells,
                 first->n_global_cells() + (1500 + 100 * n_features) * model.dimension / 2);
    const auto budget = [=](const double norm, double) {
      const double square = std::pow(tolerance * norm, 2);
      return SpaceAllowance{square, square, 0};
    };
    return {context, plan, Witnesses(context, plan, state, {}), first, limits, 0, budget};
  }

  std::shared_ptr<const Forest> first_forest(const RunState &state) const {
    if (state.levels[0].snapshot || mesh_limits.initial_level <= mesh_limits.coarsest_level)
      return coarsest;
    return std::make_shared<Forest>(model.geometry, model.communicator, mesh_limits.initial_level);
  }

  /// A solution that starts from nothing must be judged by what it will be. With diffusion that is
  /// a guess, and a replay mends one that was too high. Without, a long step could pass over all of
  /// the solution and end on rounding errors, so its middle is looked at first.
  void foresee_scale(RunState &state, const double output_time) {
    ControlState &control = state.control;
    const double forced = context.scales.forcing * std::sqrt(control.volume);
    control.forecast = 0;
    if (settings.reference_scale || control.scale >= 1e-6 * forced ||
        model.velocity.evaluator->is_distributed())
      return;
    const double now = state.statistics.time;
    const double ahead =
        model.has_diffusion() ? output_time : std::lerp(now, output_time, 0.381966);
    const MeshBuilder later =
        sketch(plan_step(state, std::min(ahead, model.horizon(now))), state, 0.1);
    const double norm = later.norm - 2 * later.foreseen_error;
    if (model.has_diffusion())
      control.forecast = std::max(0.1 * forced, 0.7 * norm);
    else
      control.scale = std::max(control.scale, norm);
  }

  /// Also holds the data of its times.
  StepPlan plan_step(const RunState &state, const double time) {
    const ControlState &control = state.control;
    StepPlan plan = {&element,
                     {time, state.levels, PathIntegrals::reaction_and_source, {}, true},
                     static_cast<int>(control.order),
                     model.has_diffusion(),
                     control.n_projections >= most_plain_projections};
    plan.leaps = model.has_diffusion() && !control.is_limited_by_time && !settings.time_order &&
                 step_limits.is_rigid() && boundaries_allow_leaps(model);
    plan.task.levels.resize(
        plan.leaps ? 1 : std::min<std::size_t>(state.levels.size(), plan.order + 1));
    const double tolerance = settings.tolerance * control.tightening * control.tracer_tightening;
    const double typical_value =
        std::max(std::max(control.scale, control.forecast) / std::sqrt(control.volume),
                 1e-6 * context.scales.forcing);
    plan.task.accuracy = {std::min(0.02 * tolerance, 1e-3), 1e-3 * tolerance, 0.01 * tolerance,
                          0.01 * tolerance * typical_value};
    model.hold({plan.task.levels.back().time, time});
    return plan;
  }

  /// Without diffusion, a projection that is built on adds error and gains only shorter paths.
  bool will_be_built_on(const RunState &state, const double time, const double output_time) const {
    return model.has_diffusion() || time < output_time || settings.maximum_time_step ||
           model.velocity.evaluator->is_distributed() ||
           (time < model.end_time &&
            (state.control.n_substeps > most_substeps ||
             time + (time - state.statistics.time) > model.horizon(state.levels[0].time)));
  }

  void take_step(RunState &state, const double output_time) {
    for (int n_rejections = 0; !try_step(state, output_time, n_rejections); ++n_rejections)
      ++state.statistics.rejected_steps;
  }

  double end_of_step(const RunState &state, const double output_time) {
    const ControlState &control = state.control;
    const double time = state.statistics.time;
    double step = output_time - time;
    if (control.next_step > 0)
      step = std::min(step, 1.06 * control.next_step >= step ? step : control.next_step);
    else if (state.statistics.step == 0)
      step = std::min(step, settings.time_step.value_or(step));
    const double negligible = 0.02 * settings.tolerance *
                              std::max(control.scale, control.forecast) / std::sqrt(control.volume);
    const double limited = step_limits.shorten(time, step, negligible);
    const bool is_as_given = limited == step || limited == settings.maximum_time_step;
    return end_of_even_step(
        time, std::max(is_as_given ? limited : rounded_step(limited), step_limits.shortest(time)),
        output_time);
  }

  bool try_step(RunState &state, const double output_time, const int n_rejections) {
    ControlState &control = state.control;
    const double time = end_of_step(state, output_time);
    const StepPlan plan = plan_step(state, time);
    const bool is_built_on = will_be_built_on(state, time, output_time);
    const ErrorBudget budget(context, state, plan.step(), output_time + step_limits.memory(),
                             is_built_on);
    const double strain = step_limits.rates({state.statistics.time, time}).strain;

    const double per_cell = budget.space(0, 0).aim / static_cast<double>(state.statistics.cells);
    const Witnesses::Thresholds thresholds = {1e-2 * per_cell, is_built_on ? 2 * per_cell : 0,
                                              strain * (time - state.statistics.time)};
    const auto allowance = [&](const double norm, const double carried) {
      return budget.space(norm, carried);
    };
    MeshBuilder builder(context, plan, Witnesses(context, plan, state, thresholds),
                        first_forest(state), mesh_limits, output_time - time, allowance);
    const bool may_shorten = plan.step() > 2 * step_limits.shortest(time);
    AdaptiveStep step(context, builder, budget,
                      {output_time - time, strain, step_limits.is_rigid()}, may_shorten);

    if (may_shorten && !step.verdict.is_acceptable()) {
      control.is_limited_by_time = true;
      if (plan.leaps)
        return false;
      control.next_step = rounded_step(step.verdict.shorter_step(n_rejections));
      if (n_rejections > 0)
        control.order =
            std::min<std::int64_t>(control.order, std::max<std::int64_t>(2, control.order - 1));
      // The second step is as long as the first, and judges it too.
      if (control.n_projections == 1 && control.last_output_step == 0)
        restart(state, control.next_step);
      return false;
    }
    const double tracing = step.tracing_ratio();
    if (tracing > 1.5 && control.tracer_tightening > 1e-6) {
      control.tracer_tightening *= std::exp2(std::floor(std::log2(std::max(0.3 / tracing, 1e-3))));
      return false;
    }

    accept(state, step, builder, is_built_on);
    if (tracing > 1.5 || context.scales.too_narrow)
      control.limit = Limit::tracer;
    else if (tracing < 0.1)
      control.tracer_tightening = std::min(2 * control.tracer_tightening, 4.0);
    return true;
  }

  void accept(RunState &state, AdaptiveStep &step, const MeshBuilder &builder,
              const bool is_built_on) {
    ControlState &control = state.control;
    Statistics &statistics = state.statistics;
    const double estimate = step.accept(state).estimate();
    if (!settings.reference_scale)
      control.scale = std::max({control.scale, statistics.norm - estimate, statistics.norm / 2});
    statistics.estimated_error = estimate;
    for (double *error :
         {&statistics.xi, &statistics.eta, &statistics.zeta, &*statistics.estimated_error})
      *error = *error > 0 ? *error / std::max(control.scale, 1e-3 * *error) : 0;
    if (builder.limit != Limit::none || !step.verdict.is_acceptable())
      control.limit = builder.limit != Limit::none ? builder.limit : Limit::step;

    control.n_substeps = is_built_on ? 0 : builder.sampler.mean_substeps();
    if (!model.has_diffusion() || builder.sampler.plan.leaps) {
      if (is_built_on)
        build_on_solution(state, model.has_diffusion() ? 2 : 1);
      return;
    }
    choose_next_step(step.verdict, highest_order, control);
    control.next_step = rounded_step(control.next_step);
    if (step.verdict.ratio > 0.3 ||
        control.lasting_time_error > 0.12 * settings.tolerance * control.scale)
      control.is_limited_by_time = true;
    if (control.n_projections == 0) {
      control.order = std::min(2, highest_order);
      control.next_step = step.verdict.time_to_output > 0 ? step.verdict.step : control.next_step;
    }
    build_on_solution(state, static_cast<int>(control.order) + 2);
  }

  bool may_replay(const RunState &state) const {
    return state.control.limit == Limit::none && state.control.n_replays < most_replays &&
           state.shortfall.empty() &&
           (state.control.last_output_step == 0 || !model.velocity.evaluator->is_distributed());
  }

  /// Goes back to step 0, with all that has been learnt.
  void restart(RunState &state, const double first_step) {
    const ControlState old = state.control;
    state.control = {.next_step = first_step,
                     .is_limited_by_time = old.is_limited_by_time,
                     .scale = old.scale,
                     .forecast = old.forecast,
                     .tightening = old.tightening,
                     .tracer_tightening = old.tracer_tightening,
                     .n_replays = old.n_replays};
    if (!settings.reference_scale && old.last_output_step == 0)
      state.control.scale = 0;
    start(state);
  }

  /// Does all steps up to the last output time again, more accurately. Their results stand as
  /// written.
  void replay(RunState &state, const double estimate) {
    ControlState &control = state.control;
    const double last_output_time = control.last_output_time;
    const std::int64_t last_output_step = control.last_output_step;
    const double excess = estimate / settings.tolerance;
    const double misjudged =
        control.scale > 0 ? std::max(1.0, control.forecast / control.scale) : 1;
    control.forecast = 0.9 * control.scale;
    if (excess > 0.8 * misjudged)
      control.tightening *= rounded_step(std::clamp(0.6 * misjudged / excess, 0.01, 0.6));
    ++control.n_replays;
    state.statistics.rejected_steps += state.statistics.step - last_output_step;

    restart(state, 0);
    while (state.statistics.time < last_output_time)
      take_step(state, last_output_time);
    control.last_output_time = last_output_time;
    state.statistics.step = control.last_output_step = last_output_step;
  }

  void conclude_output(RunState &state) const {
    const Statistics &statistics = state.statistics;
    if (state.shortfall.empty() &&
        (statistics.estimated_error > settings.tolerance || context.scales.too_narrow))
      state.shortfall = fmt::format(
          "At t = {:.6g} the estimated error was {:.2e}, for a tolerance of {:.2e}: {}.",
          statistics.time, *statistics.estimated_error, settings.tolerance,
          describe(state.control.limit));
    state.control.last_output_time = statistics.time;
    state.control.last_output_step = statistics.step;
  }

  Context &context;
  const Model &model;
  const Settings &settings;
  const Element &element;
  const MeshLimits mesh_limits;
  StepLimits step_limits;
  const int highest_order;
  const std::shared_ptr<const Forest> coarsest;
};

} // namespace

std::unique_ptr<Controller> make_tolerance_controller(Context &context) {
  return std::make_unique<ToleranceController>(context);
}

} // namespace adelm
