#pragma once

#include <adelm/output/frames.h>
#include <adelm/output/grid_file.h>
#include <adelm/output/output_settings.h>
#include <adelm/output/results_state.h>
#include <adelm/output/sample_table.h>
#include <adelm/output/statistics_table.h>

namespace adelm {

/// The tables and frames of a run. The functions that change them are collective.
class Results {
public:
  /// Reads the sample points, and writes nothing.
  Results(const OutputSettings &settings, const InputSummary &input, int dimension, Screen &screen,
          MPI_Comm communicator);

  /// Cuts the files back to a state; the default one for a fresh run.
  void open(const ResultsState &state, Screen &screen);

  void add_step(const Solver &solver);
  void add_output(const Solver &solver, double output_time);

  /// Waits until the files are on disk. The state returned is complete on the first rank.
  ResultsState make_durable();

  void close();

  double last_output_time() const { return output_time; }
  std::optional<double> estimated_error() const { return largest_estimate; }
  std::optional<double> error() const { return largest_error; }
  /// Known to the first rank only.
  std::int64_t max_unknowns() const { return statistics.max_unknowns(); }
  std::optional<Interval> frame() const { return statistics.frame(); }

private:
  std::filesystem::path directory;
  bool writes_frames;
  MPI_Comm communicator;

  StatisticsTable statistics;
  SampleTable samples;
  Frames frames;
  GridFile grid;
  double output_time = 0;
  std::optional<double> largest_estimate;
  std::optional<double> largest_error;
};

} // namespace adelm
