#pragma once

#include <adelm/output/screen.h>
#include <adelm/output/stopwatch.h>
#include <adelm/output/summary.h>

namespace adelm {

/// A table of steps on the screen. It has a row for each tenth of the way, and more
/// while the run is slow.
class Progress {
public:
  /// Prints the head of the table and the step that the job starts from.
  Progress(Screen &screen, const Statistics &first, double start_time, double end_time);

  /// Counts a step, and shows it if a row is due.
  void add(const Statistics &statistics);
  void show(const Statistics &statistics);

private:
  double share_done(double time) const;

  Screen &screen;
  double start_time;
  double end_time;
  double first_time;
  Stopwatch clock;
  double n_unknowns_solved = 0;
  double last_shown = 0;
  double share_shown = 0;
  std::int64_t step_shown = -1;
};

/// Shows life within a long step.
class Heartbeat {
public:
  explicit Heartbeat(Screen &screen) : screen(screen) {}

  /// Says what is being done, if the step in hand has been silent for a while.
  void beat(const char *activity, const Statistics &latest);
  /// At the end of a step.
  void rest();

private:
  Screen &screen;
  Stopwatch in_step;
  double last_shown = 0;
};

/// Where the time went, and how accurate the result is.
void show_closing_table(Screen &screen, const Summary &summary);

} // namespace adelm
