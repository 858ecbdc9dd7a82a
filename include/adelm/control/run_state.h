#pragma once

#include <adelm/characteristics/transport.h>
#include <adelm/conservation/mass_ledger.h>
#include <adelm/solver.h>

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

namespace adelm {

/// What has kept a step from the accuracy that it aimed at.
enum class Limit { none, refinement, unknowns, step, tracer, bounds, mass };

/// What a controller remembers from step to step, the same on every rank.
struct ControlState {
  /// Zero before the first step.
  double next_step = 0;
  std::int64_t order = 1;
  std::int64_t n_steps_at_order = 0;
  /// True once the error in time has been seen to matter.
  bool is_limited_by_time = false;
  /// The solutions so far that were built on by later ones.
  std::int64_t n_projections = 0;
  /// The mean count of a path's substeps in the latest step.
  double n_substeps = 0;
  double volume = 0;

  /// S of the tolerance, and what it is expected to be at the next output time.
  double scale = 0;
  double forecast = 0;
  /// The norm of the error from time stepping that will last until the next output time.
  double lasting_time_error = 0;
  /// Factors on the tolerance: for the whole budget, and for the tracer.
  double tightening = 1;
  double tracer_tightening = 1;
  std::int64_t n_replays = 0;

  double last_output_time = 0;
  std::int64_t last_output_step = 0;
  Limit limit = Limit::none;
};

/// All that a run needs to go on.
struct RunState {
  Statistics statistics;
  /// At statistics.time. Null until step 0 is set up.
  std::shared_ptr<const Snapshot> solution;
  /// What the next step builds on, newest first. Without diffusion that may be older than
  /// `solution`, since going back further adds no error and saves a projection.
  std::vector<TimeLevel> levels;
  ControlState control;
  MassLedger ledger;
  /// See Solver::shortfall().
  std::string shortfall;
};

/// What the user can do about a limit.
std::string describe(Limit limit);

} // namespace adelm
