#pragma once

#include <adelm/app/parameters.h>
#include <adelm/output/stopwatch.h>
#include <adelm/solver/watch.h>

#include <optional>
#include <string>

namespace adelm {

/// Decides when a job saves and when it stops. The ranks' clocks and signals differ, and their
/// decisions must not, so both questions are collective.
class Schedule {
public:
  /// `clock` runs since the start of the job.
  Schedule(const CheckpointSettings &settings, const Stopwatch &clock, MPI_Comm communicator)
      : settings(settings), clock(clock), communicator(communicator) {}

  struct Pause {
    std::optional<std::string> stop_reason;
    bool saves = false;
    bool writes_summary = false;
  };

  /// Between steps, and after an interruption.
  Pause pause(std::int64_t step);
  /// Within a step.
  bool interrupts(const Activity &activity);

  void note_step(double seconds);
  void note_checkpoint() { since_checkpoint = {}; }
  /// Why the latest interruption was asked for, unless that was to save.
  const std::optional<std::string> &stop_reason() const { return reason; }

private:
  struct Readings {
    int signal;
    bool is_out_of_time;
    bool is_checkpoint_due;
    bool is_summary_due;
    bool is_grace_over;
  };
  Readings read(double seconds_ahead);

  const CheckpointSettings &settings;
  const Stopwatch &clock;
  MPI_Comm communicator;
  Stopwatch since_checkpoint;
  Stopwatch since_summary;
  std::optional<Stopwatch> since_request;
  std::optional<std::string> reason;
  /// Of the step just before this pause, if there was one.
  std::optional<double> step_seconds;
  std::int64_t n_finished = 0;
};

} // namespace adelm
