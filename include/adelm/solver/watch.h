#pragma once

#include <adelm/parallel/pulse.h>
#include <adelm/solver.h>

namespace adelm {

/// What a solver is at, within a step. It is the same on every rank.
struct Activity {
  const char *description = "";
  /// The steps, and tries at them, that it has finished since it was made.
  std::int64_t n_finished = 0;
  /// True if an interruption with nothing finished would make the next try shorter.
  bool can_shorten = false;
};

/// The listener is called on all ranks at the same places, many times a second. If it returns true,
/// the step throws Interruption; the solver can then be saved, and can go on.
void watch(Solver &solver, std::function<bool(const Activity &)> listener);

} // namespace adelm
