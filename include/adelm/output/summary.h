#pragma once

#include <adelm/evaluation/evaluator.h>
#include <adelm/solver.h>

#include <filesystem>

namespace adelm {

namespace run_status {
constexpr const char *running = "running";
constexpr const char *finished = "finished";
constexpr const char *failed = "failed";
constexpr const char *tolerance_not_met = "tolerance not met";
constexpr const char *stopped = "stopped";
} // namespace run_status

/// The content of summary.json.
struct Summary {
  std::string status;
  /// Why the run failed or stopped.
  std::string message;
  std::string shortfall;

  int dimension = 0;
  double start_time = 0;
  double end_time = 0;
  std::string error_control;
  /// Empty if none applies.
  std::optional<double> tolerance;
  bool has_exact_solution = false;

  Statistics latest;
  std::int64_t max_unknowns = 0;
  /// The least and the largest Statistics::frame of the steps, if there are any.
  std::optional<Interval> frame;
  std::optional<double> estimated_error;
  std::optional<double> error;

  std::int64_t resumed_from_step = 0;
  int n_checkpoints = 0;
  int n_ranks = 1;
  double peak_memory_mb = 0;
  double total_seconds = 0;
  /// These add up to the total.
  std::map<std::string, double> seconds;
};

/// "moving", "fixed" or "mixed", for a range of Statistics::frame.
const char *frame_name(Interval range);

void write_summary(const std::filesystem::path &directory, const Summary &summary);

/// What the summary in a directory says of its run; nothing, if it is missing or damaged.
struct EarlierRun {
  bool reached_end = false;
  bool wrote_checkpoint = false;
};
EarlierRun read_summary(const std::filesystem::path &directory);

/// Of this process.
double peak_memory_mb();

} // namespace adelm
