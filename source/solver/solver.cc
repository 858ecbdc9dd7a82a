#include <adelm/solver.h>

#include <adelm/checkpoint/checkpoint.h>
#include <adelm/parallel/collective.h>
#include <adelm/problem/survey.h>
#include <adelm/solver/check_settings.h>
#include <adelm/solver/flush_to_zero.h>
#include <adelm/solver/observation.h>
#include <adelm/solver/solver_implementation.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace adelm {

namespace {

std::unique_ptr<Controller> make_controller(Context &context) {
  switch (context.settings.error_control) {
  case Settings::ErrorControl::none:
    return make_fixed_controller(context);
  case Settings::ErrorControl::energy:
    return make_energy_controller(context);
  default:
    return make_tolerance_controller(context);
  }
}

} // namespace

Solver::Implementation::Implementation(Problem posed, const Settings &given, MPI_Comm original)
    : communicator(original), problem(std::move(posed)), settings(given) {
  const Timings::Scope scope(timings, "set-up");
  check_settings(settings);
  if (host_velocity != nullptr)
    span_in_use = host_velocity->enrol(communicator.handle, problem.start_time);
  // A 1D problem is too small to share, so every rank solves all of it.
  model.emplace(problem, problem.dimension == 1 ? MPI_COMM_SELF : communicator.handle);
  check_coefficients(*model);
  check_settings(settings, *model);
  context.emplace(*model, settings, timings);
  controller = make_controller(*context);
  state.statistics.time = model->start_time;
}

void Solver::Implementation::start_if_new() {
  if (state.solution)
    return;
  RunState started;
  controller->start(started);
  state = std::move(started);
  if (!model->steady || state.statistics.step > 0)
    measure_error();
}

void Solver::Implementation::measure_error() {
  if (!model->exact_solution)
    return;
  const Timings::Scope scope(timings, "statistics");
  const auto [error, norm] =
      true_error(*model, *state.solution, model->steady ? model->end_time : state.statistics.time);
  const double scale = settings.reference_scale
                           ? *settings.reference_scale * std::sqrt(state.size.volume)
                           : std::max(state.size.scale, norm);
  state.statistics.error = error > 0 ? error / std::max(scale, 1e-3 * error) : 0;
}

void Solver::Implementation::on_all_ranks(const std::function<void()> &work_on_model) const {
  if (model->dimension == 1)
    collectively(communicator.handle, work_on_model);
  else
    work_on_model();
}

Solver::Solver(const Problem &problem, const Settings &settings, MPI_Comm communicator)
    : implementation(std::make_unique<Implementation>(problem, settings, communicator)) {}
Solver::Solver(Solver &&) noexcept = default;
Solver &Solver::operator=(Solver &&) noexcept = default;
Solver::~Solver() = default;

void Solver::advance_to(const double output_time) {
  while (!step_towards(output_time)) {
  }
}

bool Solver::step_towards(const double output_time) {
  Implementation &run = *implementation;
  // A sum of steps may miss the end time, or the present one, by rounding.
  const double rounding = 1e-13 * (std::abs(run.model->start_time) + std::abs(run.model->end_time));
  const double now = run.state.statistics.time;
  if (!(now - rounding <= output_time && output_time <= run.model->end_time + 1e4 * rounding))
    throw InputError(
        fmt::format("The output time {} is not between the present time {} and End time {}.",
                    output_time, now, run.model->end_time));
  [[maybe_unused]] const FlushToZero flush;
  run.start_if_new();
  if (output_time <= now + rounding)
    return true;
  if (run.host_velocity != nullptr)
    run.host_velocity->require(run.state.levels.back().time + rounding);
  run.controller->step(run.state, output_time);
  if (run.state.statistics.time < output_time)
    return false;
  if (run.host_velocity != nullptr)
    *run.span_in_use = {run.state.levels.back().time, output_time};
  run.measure_error();
  return true;
}

const Statistics &Solver::statistics() const {
  return implementation->state.statistics;
}

InputSummary Solver::input_summary() const {
  const Model &model = *implementation->model;
  const Region box = model.geometry->bounding_box();
  return {model.log->notes, model.log->warnings,  box.lower,     box.upper,
          model.geographic, model.reference_date, model.calendar};
}

std::string Solver::shortfall() const {
  return implementation->state.shortfall;
}

std::vector<double> Solver::values_at(const std::vector<Point> &points) const {
  implementation->start_if_new();
  return solution_values(*implementation->model, implementation->state, points);
}

void Solver::for_each_cell(const std::function<void(const CellView &)> &visit) const {
  Implementation &run = *implementation;
  run.start_if_new();
  if (run.model->dimension > 1 || this_rank(run.communicator.handle) == 0)
    visit_cells(*run.model, *run.state.solution, visit);
}

std::map<std::string, double> Solver::seconds() const {
  return implementation->timings.seconds();
}

void Solver::save(const std::string &directory) const {
  Implementation &run = *implementation;
  run.start_if_new();
  run.on_all_ranks([&] {
    if (run.model->dimension > 1 || this_rank(run.communicator.handle) == 0)
      save_checkpoint(directory, {run.problem, run.settings, *run.model}, run.state);
  });
}

void Solver::load(const std::string &directory) {
  Implementation &run = *implementation;
  RunState loaded;
  run.on_all_ranks([&] {
    loaded = load_checkpoint(directory, {run.problem, run.settings, *run.model});
  });
  run.state = std::move(loaded);
  if (run.host_velocity != nullptr) // It may be between output times, and go back to its start.
    *run.span_in_use = {run.model->start_time, run.state.statistics.time};
}

} // namespace adelm
