#include <adelm/app/reading_watch.h>

#include <adelm/app/signals.h>
#include <adelm/output/output_file.h>
#include <adelm/output/screen.h>
#include <adelm/output/stopwatch.h>

#include <fmt/format.h>

#include <condition_variable>
#include <cstdlib>
#include <mutex>

namespace adelm {

namespace {

constexpr double seconds_between_lines = 3;
/// Input that is read this soon after a signal still leads to a checkpoint.
constexpr double seconds_of_grace = 3;

double megabytes_read() {
  const std::string counts = file_content("/proc/self/io");
  const std::string_view key = "rchar:";
  return counts.starts_with(key) ? std::strtod(&counts[key.size()], nullptr) / 1e6 : 0;
}

} // namespace

ReadingWatch::ReadingWatch(const bool shows_progress, const bool is_first_rank,
                           const int status_when_stopped)
    : thread([=](const std::stop_token &token) {
        const Stopwatch clock;
        Stopwatch since_signal;
        Stopwatch since_line;
        std::mutex mutex;
        std::unique_lock lock(mutex);
        std::condition_variable_any alarm;
        while (!alarm.wait_for(lock, token, std::chrono::milliseconds(100),
                               [&] { return token.stop_requested(); })) {
          if (stop_signal() == 0)
            since_signal = {};
          // mpirun ends all ranks with the first that exits, so the others wait until it has
          // spoken.
          if (since_signal.seconds() > seconds_of_grace + (is_first_rank ? 0 : 1)) {
            Screen(is_first_rank)
                .warn(
                    fmt::format("Stopped by {} while the input was read. Nothing has been written.",
                                signal_name(stop_signal())));
            std::_Exit(status_when_stopped);
          }
          if (since_line.seconds() > seconds_between_lines) {
            Screen(is_first_rank && shows_progress)
                .say(fmt::format("Reading and checking the input: {:.0f} MB in {:.0f} s",
                                 megabytes_read(), clock.seconds()));
            since_line = {};
          }
        }
      }) {}

} // namespace adelm
