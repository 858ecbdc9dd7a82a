#pragma once

#include <adelm/app/checkpoints.h>
#include <adelm/app/command_line.h>
#include <adelm/app/directory_lock.h>
#include <adelm/app/output_directory.h>
#include <adelm/app/parameters.h>
#include <adelm/app/schedule.h>
#include <adelm/output/progress.h>
#include <adelm/output/results.h>
#include <adelm/output/stopwatch.h>
#include <adelm/output/summary.h>

#include <optional>

namespace adelm {

enum class ExitStatus { finished, failed, bad_input, tolerance_not_met, stopped };

/// One job: from a parameter file to the results on disk.
class Run {
public:
  Run(const CommandLine &command_line, Screen &screen, const Stopwatch &clock,
      MPI_Comm communicator);

  /// Collective. Throws InputError only while the output directory is as it was.
  ExitStatus execute();

  /// Leaves a summary that says why execute() threw. Does not communicate.
  void record_failure(const std::string &message);

private:
  void read_input();
  void validate();
  void claim_directory();
  bool holds_unfinished_run() const;
  bool can_resume() const;
  void start_afresh();
  ResultsState load_checkpoint();
  void resume();
  void open_directory(const std::optional<ResultsState> &kept);

  /// Returns the reason if it stopped before the end.
  std::optional<std::string> march();
  std::optional<std::string> pause_if_due();
  void save_checkpoint();
  ExitStatus conclude(const std::optional<std::string> &stop_reason);

  double solver_seconds() const;
  /// Books the time of the work, less what the solver books itself.
  void timed(const std::string &part, const std::function<void()> &work);
  Summary summary(const std::string &status);

  const CommandLine &command_line;
  Screen &screen;
  const Stopwatch &clock;
  MPI_Comm communicator;

  Parameters parameters;
  std::string original_input;
  std::unique_ptr<Solver> solver;
  std::unique_ptr<Results> results;
  std::unique_ptr<Checkpoints> checkpoints;
  /// These two exist on the first rank only.
  std::unique_ptr<OutputDirectory> directory;
  std::unique_ptr<DirectoryLock> lock;

  bool has_begun_writing = false;
  std::int64_t resumed_from_step = 0;
  bool checkpoint_is_current = false;
  Schedule schedule;
  Heartbeat heartbeat{screen};
  std::map<std::string, double> seconds;
};

} // namespace adelm
