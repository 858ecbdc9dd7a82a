#include <adelm/output/results.h>

#include <adelm/output/file_names.h>

#include <cmath>

namespace adelm {

namespace {

/// A value that is not a number stays, lest it pass for a small one.
void raise(std::optional<double> &largest, const std::optional<double> value) {
  if (value && (!largest || *value > *largest || std::isnan(*value)))
    largest = value;
}

} // namespace

Results::Results(const OutputSettings &settings, const InputSummary &input, const int dimension,
                 Screen &screen, MPI_Comm communicator)
    : directory(settings.directory), writes_frames(settings.fields), communicator(communicator),
      samples(settings.sample_points_file, dimension, screen, communicator),
      frames(directory, dimension, communicator), grid(settings.grid, input, communicator) {}

void Results::open(const ResultsState &state, Screen &screen) {
  output_time = state.last_output_time;
  largest_estimate = state.estimated_error;
  largest_error = state.error;
  on_first_rank(communicator,
                [&] { statistics.open(directory / file_names::statistics, state.statistics); });
  samples.open(directory / file_names::samples, state.samples_length, screen);
  frames.open(state.frame_times);
  const bool is_fresh = state.statistics.empty();
  grid.open(directory / file_names::grid, is_fresh ? std::nullopt : std::optional(output_time),
            screen);
}

void Results::add_step(const Solver &solver) {
  on_first_rank(communicator, [&] { statistics.add(solver.statistics()); });
}

void Results::add_output(const Solver &solver, const double time) {
  if (const Statistics &latest = solver.statistics(); latest.step > 0) {
    raise(largest_estimate, latest.estimated_error);
    raise(largest_error, latest.error);
  }
  samples.add(solver, time);
  grid.add(solver, time);
  if (writes_frames)
    frames.add(solver, time);
  output_time = time;
}

ResultsState Results::make_durable() {
  frames.make_durable();
  on_first_rank(communicator, [&] {
    for (const char *name : {file_names::samples, file_names::grid})
      adelm::make_durable(directory / name);
  });
  return {statistics.text(), samples.length(), frames.times(),
          output_time,       largest_estimate, largest_error};
}

void Results::close() {
  on_first_rank(communicator, [&] {
    statistics.close();
    samples.close();
    grid.close();
  });
}

} // namespace adelm
