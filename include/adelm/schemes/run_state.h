#pragma once

#include <adelm/characteristics/transport.h>
#include <adelm/conservation/mass_ledger.h>
#include <adelm/meshing/limit.h>
#include <adelm/solver.h>

#include <limits>

namespace adelm {

/// How large the solution is.
struct SolutionSize {
  double volume = 0;
  /// S of the tolerance, and what it is expected to be at the next output time.
  double scale = 0;
  double forecast = 0;
};

/// What steps along paths remember.
struct PathMemory {
  /// Under ErrorControl::energy.
  double next_step = 0;
  /// The solutions so far that were built on by later ones.
  std::int64_t n_projections = 0;
  /// The mean count of a path's substeps in the latest step.
  double n_substeps = 0;
  /// A factor on the tolerance of the tracer.
  double tracer_tightening = 1;
};

/// The estimate of a TwinScheme, as L2 norms.
struct TwinMemory {
  /// The distance between the twins, and the factor that turns it into the error of the solution.
  double distance = 0;
  double margin = 0;
  /// The errors that both twins share.
  double doubt = 0;
};

enum class SchemeKind { transport, moving, blended, fixed, steady };

/// What earlier tries have learnt for the next one.
struct Proposal {
  /// For a scheme, and if that moves the mesh, for a step that ends at this time. It may be null.
  SharedCells mesh = nullptr;
  SchemeKind scheme = SchemeKind::fixed;
  double end_time = 0;
  /// Zero for the first choice.
  int degree = 0;
  /// At the step in hand: the tries, those lost to the mass budget, and those that were interrupted
  /// before anything else had been done.
  int n_passes = 0;
  int n_mass_passes = 0;
  int n_stalls = 0;
  /// Factors on the errors allowed to the substeps, and to a mesh that is built from samples.
  double time_tightening = 1;
  double mesh_tightening = 1;
  double longest_step = std::numeric_limits<double>::max();
  /// The moving frame has failed so often in a row, and is not tried again before this time.
  int n_departures = 0;
  double departed_until = std::numeric_limits<double>::lowest();
};

/// The outputs that stand, and what going back to the start has cost.
struct Outputs {
  double last_time = 0;
  std::int64_t last_step = 0;
  std::int64_t n_replays = 0;
  /// A factor on the tolerance.
  double tightening = 1;
};

/// All that a run needs to go on, the same on every rank but for the cells. Copies are cheap.
struct RunState {
  Statistics statistics;
  /// At statistics.time. Null until step 0 is set up.
  std::shared_ptr<const Snapshot> solution;
  /// What the next step builds on, newest first. Without diffusion that may be older than
  /// `solution`, since going back further adds no error and saves a projection.
  std::vector<TimeLevel> levels;
  /// The second solution of a TwinScheme, at the time of the newest level. It may be null.
  std::shared_ptr<const Snapshot> twin;

  SolutionSize size;
  PathMemory paths;
  TwinMemory twins;
  Proposal proposal;
  Outputs outputs;
  MassLedger ledger;
  Limit limit = Limit::none;
  /// See Solver::shortfall().
  std::string shortfall;

  /// A more accurate run from the start, which takes this one's place when it reaches the last
  /// output time. It may be null.
  std::shared_ptr<const RunState> replay;
};

} // namespace adelm
