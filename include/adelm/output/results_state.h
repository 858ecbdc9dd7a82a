#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace adelm {

/// What a checkpoint needs to put the results back as they were.
struct ResultsState {
  /// The whole table, since the solver may take back steps that a checkpoint has seen.
  std::string statistics;
  std::uint64_t samples_length = 0;
  std::vector<double> frame_times;
  double last_output_time = 0;
  /// The largest over the output times after the start.
  std::optional<double> estimated_error;
  std::optional<double> error;
};

/// With a version and a checksum.
std::string encode(const ResultsState &state);

/// Throws RunError if the bytes are damaged.
ResultsState decode_results_state(const std::string &bytes);

} // namespace adelm
