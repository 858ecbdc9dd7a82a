#include <adelm/control/coarsening.h>
#include <adelm/control/controller.h>
#include <adelm/control/energy_indicators.h>
#include <adelm/problem/survey.h>
#include <adelm/schemes/scheme.h>
#include <adelm/schemes/step_record.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>

namespace adelm {

namespace {

/// The midpoint rule pays with ten times the substeps for two more digits.
constexpr double uniform_path_accuracy = 1e-6;

/// Leaves all refinement to η.
double unlimited(double, double) {
  return std::numeric_limits<double>::infinity();
}

/// The control of Hu, Lee, Xu and Zhang.
class EnergyController : public Controller {
public:
  explicit EnergyController(Context &context)
      : context(context), model(context.model), energy(context.settings.energy),
        element(Element::of(model.dimension, context.settings.degree.value_or(1))),
        mesh_limits(model, context.settings, element.degree),
        is_mesh_fixed(context.settings.maximum_refinement == mesh_limits.initial_level),
        allowed_k_xi(energy.time_tolerance / (2 * model.duration())),
        allowed_deviation(std::sqrt(energy.time_tolerance) / (2 * model.duration())),
        allowed_eta(energy.space_tolerance / model.duration()),
        allowed_zeta(energy.coarsening_tolerance / model.duration()) {}

  // The square of the initial error stands beside the two tolerances in the paper's bound.
  void start(RunState &state) override {
    state.levels = {{model.start_time, nullptr}};
    state.paths.next_step = context.settings.time_step.value_or(model.duration() / 100);
    model.hold({model.start_time, model.start_time});
    begin(initial_plan(model, element), state,
          CellList::uniform(model.geometry, model.communicator, mesh_limits.initial_level), {});
    const double allowed = std::min(energy.time_tolerance, energy.space_tolerance);
    CellIndicator error;
    do {
      solve();
      error = trial->initial_error();
    } while (refine(error, allowed));
    record(state);
    if (!is_mesh_fixed && error.total > allowed)
      fall_short(state, "the squared error of the initial value", error.total, allowed,
                 builder->limit);
    builder.reset();
  }

  void step(RunState &state, const double output_time) override {
    RunState next = state;
    take_step(next, output_time);
    state = std::move(next);
    ++n_finished;
  }

private:
  /// Algorithm 2 of the paper; on a fixed mesh, Algorithm 1.
  void take_step(RunState &state, const double output_time) {
    double &k = state.paths.next_step;
    const auto shorten_until_time_tests_hold = [&] {
      while (!passes_time_tests(1) && length() > shortest_step(state)) {
        k = energy.step_reduction * length();
        ++state.statistics.rejected_steps;
        plan_step(state, output_time, builder->mesh.list);
        solve_and_estimate();
      }
    };

    plan_step(state, output_time, last_mesh(state));
    solve_and_estimate();
    shorten_until_time_tests_hold();
    while (refine(eta, allowed_eta)) {
      solve_and_estimate();
      shorten_until_time_tests_hold();
    }
    if (passes_time_tests(energy.growth_threshold))
      k = std::max(k, energy.step_growth * length());
    coarsen_and_accept(state);
  }

  /// A checkpoint may hold a mesh on other trees.
  SharedCells last_mesh(const RunState &state) const {
    return state.solution->mesh->geometry().has_trees_of(*model.geometry)
               ? state.solution->mesh
               : CellList::uniform(model.geometry, model.communicator, mesh_limits.initial_level);
  }

  double length() const { return builder->plan().step(); }

  bool passes_time_tests(const double share) const {
    return length() * xi.total <= share * allowed_k_xi &&
           source_deviation <= std::sqrt(share) * allowed_deviation;
  }

  /// A run whose shortest step has failed once must still come to its end.
  double shortest_step(const RunState &state) const {
    return std::max(2 * adelm::shortest_step(model, state.statistics.time),
                    state.limit == Limit::step ? 1e-4 * model.duration() : 0);
  }

  /// The last two steps before an output time are made equal, as a sliver would inflate η.
  double end_of_step(const RunState &state, const double output_time) const {
    const double time = state.statistics.time;
    const double wanted = std::max(state.paths.next_step, shortest_step(state) / 2);
    const double k = std::min(
        {wanted, context.settings.maximum_time_step.value_or(wanted), model.horizon(time) - time});
    return output_time - time > 2 * k ? time + k : end_of_even_step(time, k, output_time);
  }

  void plan_step(const RunState &state, const double output_time, SharedCells mesh) {
    const Interval span = {state.statistics.time, end_of_step(state, output_time)};
    StepPlan plan = {
        &element,
        {span.upper, state.levels, PathIntegrals::reaction_and_source_deviation, exact_paths}};
    plan.task.accuracy.uniform_position = uniform_path_accuracy;
    plan.task.accuracy.source =
        1e-6 * plan.step() * allowed_deviation * allowed_deviation / state.size.volume;
    plan.splits_at_kinks =
        static_cast<double>(state.statistics.step) + (model.end_time - span.lower) / plan.step() >
        most_plain_projections;
    model.hold(span);
    const double negligible = 1e-6 * std::min(energy.time_tolerance, energy.space_tolerance) /
                              static_cast<double>(state.statistics.cells);
    begin(plan, state, std::move(mesh),
          {.negligible = negligible,
           .thinning = largest_flow_rates(model, span).strain * plan.step()});
  }

  void begin(const StepPlan &plan, const RunState &state, SharedCells mesh,
             const Witnesses::Thresholds &thresholds) {
    trial.reset();
    builder.emplace(context, plan,
                    Witnesses(context, plan, {state.statistics.time, state.solution}, thresholds),
                    std::move(mesh), mesh_limits, unlimited);
    builder->finish();
  }

  void solve() { trial.emplace(context, builder->plan(), builder->mesh); }

  void solve_and_estimate() {
    solve();
    const Timings::Scope scope(context.timings, "indicators");
    xi = energy.time_indicator == EnergySettings::TimeIndicator::characteristic
             ? trial->characteristic_xi()
             : trial->eulerian_xi();
    source_deviation = trial->source_deviation();
    eta = trial->eta();
  }

  /// False if the mesh stays as it is.
  bool refine(const CellIndicator &indicator, const double allowed) {
    return !is_mesh_fixed && indicator.total > allowed &&
           builder->refine(indicator.of_cell, allowed);
  }

  /// The totals reported are those that passed the tests; the parts are those of the final cells.
  void coarsen_and_accept(RunState &state) {
    Statistics &statistics = state.statistics;
    statistics.xi = xi.total;
    statistics.eta = eta.total;
    report_failed_tests(state);

    const Coarsening coarsening =
        coarsen_least(*trial, context.spaces, is_mesh_fixed ? 0 : allowed_zeta,
                      std::min(mesh_limits.coarsest_level, mesh_limits.initial_level));
    statistics.zeta = coarsening.zeta.total;
    if (coarsening.mesh) {
      builder->mesh.change_to(coarsening.mesh);
      builder->mesh.complete(*builder->sampler);
      solve_and_estimate();
    }
    for (std::size_t c = 0; c < trial->space.n_cells(); ++c)
      trial->snapshot->set_notes(
          c, {xi.of_cell[c], eta.of_cell[c], coarsening.mesh ? coarsening.zeta.of_cell[c] : 0});
    record(state);
    builder.reset();
  }

  void record(RunState &state) {
    record_step(context, trial->plan, trial->equation, trial->solution, trial->snapshot, state);
    state.size.scale = std::max(state.size.scale, state.statistics.norm);
    build_on_solution(state, 1);
    trial.reset();
  }

  void report_failed_tests(RunState &state) const {
    if (!is_mesh_fixed && eta.total > allowed_eta)
      fall_short(state, "eta", eta.total, allowed_eta, builder->limit);
    if (length() * xi.total > allowed_k_xi)
      fall_short(state, "the step times xi", length() * xi.total, allowed_k_xi, Limit::step);
    if (source_deviation > allowed_deviation)
      fall_short(state, "the change of the source", source_deviation, allowed_deviation,
                 Limit::step);
    if (!passes_time_tests(1))
      state.limit = Limit::step;
    if (context.scales.too_narrow && state.shortfall.empty())
      state.shortfall = fmt::format("A field is so narrow that {}.", describe(Limit::tracer));
  }

  /// Refinement ends without naming a limit when the cells of the finest level hold most of η.
  void fall_short(RunState &state, const char *name, const double value, const double allowed,
                  const Limit limit) const {
    if (state.shortfall.empty())
      state.shortfall = fmt::format("At t = {:.6g} {} was {:.2e}, where {:.2e} is allowed: {}.",
                                    builder->plan().task.time, name, value, allowed,
                                    describe(limit == Limit::none ? Limit::refinement : limit));
  }

  Context &context;
  const Model &model;
  const EnergySettings &energy;
  const Element &element;
  const MeshLimits mesh_limits;
  const bool is_mesh_fixed;
  const double allowed_k_xi;
  const double allowed_deviation;
  const double allowed_eta;
  const double allowed_zeta;

  /// The step in hand.
  std::optional<MeshBuilder> builder;
  std::optional<EnergyTrial> trial;
  CellIndicator xi;
  CellIndicator eta;
  double source_deviation = 0;
};

} // namespace

std::unique_ptr<Controller> make_energy_controller(Context &context) {
  return std::make_unique<EnergyController>(context);
}

} // namespace adelm
