#include <adelm/app/run.h>

#include <adelm/app/output_times.h>
#include <adelm/app/parameter_listing.h>
#include <adelm/app/reading_watch.h>
#include <adelm/input/text_file.h>
#include <adelm/output/file_names.h>
#include <adelm/parallel/collective.h>

#include <fmt/format.h>

#include <cmath>

namespace adelm {

Run::Run(const CommandLine &command_line, Screen &screen, const Stopwatch &clock,
         MPI_Comm communicator)
    : command_line(command_line), screen(screen), clock(clock), communicator(communicator),
      schedule(parameters.checkpoint, clock, communicator) {}

ExitStatus Run::execute() {
  try {
    timed("input", [&] { read_input(); });
    if (command_line.validate) {
      validate();
      return ExitStatus::finished;
    }
    timed("output", [&] { claim_directory(); });
    if (command_line.resume && can_resume())
      resume();
    else
      start_afresh();
    return conclude(march());
  } catch (const Interruption &) {
    screen.warn(fmt::format("Stopped by {} before step 0 was ready. Nothing has been written.",
                            *schedule.stop_reason()));
    return ExitStatus::stopped;
  } catch (const InputError &error) {
    const std::string message = parameters.table.locate(error.what());
    if (has_begun_writing)
      throw RunError(message);
    throw InputError(message);
  }
}

void Run::read_input() {
  const ReadingWatch reading(!command_line.quiet, this_rank(communicator) == 0,
                             static_cast<int>(ExitStatus::stopped));
  // One rank reads, so that all see the same text and a cluster's file system is spared.
  parameters.read(
      command_line.parameter_file, command_line.overrides, [&](const std::string &path) {
        std::string text;
        on_first_rank(communicator, [&] {
          text = read_text_file(path, parameter_size_limit);
          if (original_input.empty() && path == command_line.parameter_file)
            original_input = std::filesystem::is_regular_file(path) ? file_content(path) : text;
        });
        broadcast(communicator, text);
        return text;
      });
  for (const std::string &warning : parameters.table.warnings())
    screen.warn(warning);

  const OutputSettings &output = parameters.output;
  solver = std::make_unique<Solver>(parameters.problem, parameters.settings, communicator);
  watch(*solver, [this](const Activity &activity) {
    heartbeat.beat(activity.description, solver->statistics());
    return schedule.interrupts(activity);
  });
  const InputSummary input = solver->input_summary();
  screen.tell(input.notes, input.warnings);
  results =
      std::make_unique<Results>(output, input, parameters.problem.dimension, screen, communicator);
  checkpoints = std::make_unique<Checkpoints>(output.directory, communicator);
  on_first_rank(communicator, [&] {
    directory = std::make_unique<OutputDirectory>(output.directory, parameters.input_files);
  });
}

void Run::validate() {
  on_first_rank(communicator, [&] { check_writable(parameters.output.directory); });
  if (command_line.resume && can_resume())
    load_checkpoint();
  else if (!command_line.overwrite && holds_unfinished_run())
    screen.warn("The output directory holds an unfinished run, so a run needs --resume or "
                "--overwrite.");
  screen.say(fmt::format("{} is valid.", command_line.parameter_file));
}

void Run::claim_directory() {
  on_first_rank(communicator, [&] {
    lock = std::make_unique<DirectoryLock>(parameters.output.directory);
    if (!lock->is_held())
      screen.warn("This file system has no locks: nothing keeps a second run out of the output "
                  "directory.");
  });
}

bool Run::holds_unfinished_run() const {
  return checkpoints->exist() &&
         on_any_rank(communicator,
                     directory && !read_summary(parameters.output.directory).reached_end);
}

bool Run::can_resume() const {
  if (checkpoints->exist())
    return true;
  if (on_any_rank(communicator,
                  directory && read_summary(parameters.output.directory).wrote_checkpoint))
    throw InputError(fmt::format("The run in '{}' wrote checkpoints, but they are gone. Leave out "
                                 "--resume to start afresh.",
                                 parameters.output.directory));
  screen.say("There is no checkpoint to resume from, so the run starts afresh.");
  return false;
}

void Run::start_afresh() {
  if (!command_line.overwrite && holds_unfinished_run())
    throw InputError(
        fmt::format("Output directory: '{}' holds an unfinished run with a checkpoint. "
                    "Continue it with --resume, or discard it with --overwrite.",
                    parameters.output.directory));
  // Earlier results stay until the initial value has proved good.
  const Problem &problem = parameters.problem;
  solver->advance_to(problem.start_time);
  timed("output", [&] {
    open_directory(std::nullopt);
    results->add_step(*solver);
    if (!problem.steady_state || problem.start_time == problem.end_time)
      results->add_output(*solver, problem.start_time);
  });
}

ResultsState Run::load_checkpoint() {
  ResultsState state = checkpoints->load(*solver, screen);
  if (solver->statistics().time > parameters.problem.end_time)
    throw InputError(fmt::format("End time: {} is before the time of the checkpoint, {}.",
                                 parameters.problem.end_time, solver->statistics().time));
  return state;
}

void Run::resume() {
  ResultsState state;
  timed("checkpoints", [&] { state = load_checkpoint(); });
  resumed_from_step = solver->statistics().step;
  checkpoint_is_current = true;
  screen.say(fmt::format("Resuming from the checkpoint at step {}, time {:.6g}.", resumed_from_step,
                         solver->statistics().time));
  timed("output", [&] { open_directory(state); });
}

void Run::open_directory(const std::optional<ResultsState> &kept) {
  const std::filesystem::path path = parameters.output.directory;
  has_begun_writing = true;
  checkpoints->discard_newer();
  on_first_rank(communicator, [&] {
    if (!kept)
      directory->clear(screen);
    screen.open_log(path / file_names::log);
    write_summary(path, summary(run_status::running));
    directory->keep_input(original_input, list_as_prm(parameters.table), screen);
  });
  results->open(kept.value_or(ResultsState{}), screen);
}

std::optional<std::string> Run::march() {
  const Problem &problem = parameters.problem;
  const OutputTimes output_times{problem.start_time, problem.end_time,
                                 problem.steady_state ? 0 : parameters.output.interval};
  double target = problem.steady_state && solver->statistics().step == 0
                      ? problem.end_time
                      : output_times.after(results->last_output_time());
  // The interval may have changed since the checkpoint.
  if (target < solver->statistics().time)
    target = std::min(output_times.after(solver->statistics().time), problem.end_time);

  Progress progress(screen, solver->statistics(), problem.start_time, problem.end_time);
  while (std::isfinite(target)) {
    if (auto stop_reason = pause_if_due()) {
      progress.show(solver->statistics());
      return stop_reason;
    }
    const Stopwatch step_clock;
    checkpoint_is_current = false;
    bool has_arrived = false;
    try {
      has_arrived = solver->step_towards(target);
    } catch (const Interruption &) {
      continue;
    }
    timed("output", [&] {
      results->add_step(*solver);
      if (has_arrived) {
        results->add_output(*solver, target);
        target = output_times.after(target);
      }
      progress.add(solver->statistics());
    });
    heartbeat.rest();
    schedule.note_step(step_clock.seconds());
  }
  return std::nullopt;
}

std::optional<std::string> Run::pause_if_due() {
  const Schedule::Pause pause = schedule.pause(solver->statistics().step);
  if (pause.stop_reason)
    return pause.stop_reason;
  if (pause.saves)
    save_checkpoint();
  if (pause.writes_summary)
    timed("output", [&] {
      on_first_rank(communicator, [&] {
        write_summary(parameters.output.directory, summary(run_status::running));
      });
    });
  return std::nullopt;
}

void Run::save_checkpoint() {
  if (!checkpoint_is_current)
    timed("checkpoints", [&] { checkpoints->save(*solver, results->make_durable()); });
  checkpoint_is_current = true;
  schedule.note_checkpoint();
}

ExitStatus Run::conclude(const std::optional<std::string> &stop_reason) {
  const CheckpointSettings &asked = parameters.checkpoint;
  if (stop_reason || checkpoints->n_written() > 0 || asked.steps_between.value_or(0) > 0 ||
      asked.wall_time_limit.value_or(0) > 0)
    save_checkpoint();
  timed("output", [&] { results->close(); });

  const bool fell_short = !solver->shortfall().empty();
  const double memory = global_max(communicator, peak_memory_mb());
  on_first_rank(communicator, [&] {
    Summary closing = summary(stop_reason  ? run_status::stopped
                              : fell_short ? run_status::tolerance_not_met
                                           : run_status::finished);
    closing.peak_memory_mb = memory;
    if (stop_reason)
      closing.message = fmt::format("Stopped by {}. Continue with --resume.", *stop_reason);
    write_summary(parameters.output.directory, closing);
    show_closing_table(screen, closing);
    screen.say(fmt::format("The results are in {}", parameters.output.directory));
  });
  return stop_reason  ? ExitStatus::stopped
         : fell_short ? ExitStatus::tolerance_not_met
                      : ExitStatus::finished;
}

void Run::record_failure(const std::string &message) {
  if (!has_begun_writing)
    return;
  try {
    Summary last = summary(run_status::failed);
    last.message = message;
    write_summary(parameters.output.directory, last);
  } catch (const std::exception &) {
    // The cause of the failure is on the screen, and may well be the disk.
  }
}

double Run::solver_seconds() const {
  double sum = 0;
  if (solver)
    for (const auto &[part, time] : solver->seconds())
      sum += time;
  return sum;
}

void Run::timed(const std::string &part, const std::function<void()> &work) {
  const double before = clock.seconds() - solver_seconds();
  work();
  seconds[part] += std::max(0.0, clock.seconds() - solver_seconds() - before);
}

Summary Run::summary(const std::string &status) {
  const Problem &problem = parameters.problem;
  Summary summary;
  summary.status = status;
  summary.shortfall = solver->shortfall();
  summary.dimension = problem.dimension;
  summary.start_time = problem.start_time;
  summary.end_time = problem.end_time;
  summary.error_control = parameters.table.at("Method", "Error control").value.text;
  if (parameters.settings.error_control == Settings::ErrorControl::tolerance)
    summary.tolerance = parameters.settings.tolerance;
  summary.has_exact_solution = problem.exact_solution.has_value();

  summary.latest = solver->statistics();
  summary.max_unknowns = std::max(results->max_unknowns(), summary.latest.unknowns);
  summary.frame = results->frame();
  summary.estimated_error = results->estimated_error();
  summary.error = results->error();

  summary.resumed_from_step = resumed_from_step;
  summary.n_checkpoints = checkpoints->n_written();
  summary.n_ranks = n_ranks(communicator);
  summary.peak_memory_mb = peak_memory_mb();
  summary.seconds = solver->seconds();
  for (const auto &[part, time] : seconds)
    summary.seconds[part] += time;
  double rest = summary.total_seconds = clock.seconds();
  for (const auto &[part, time] : summary.seconds)
    rest -= time;
  summary.seconds["other"] += std::max(0.0, rest);
  return summary;
}

} // namespace adelm
