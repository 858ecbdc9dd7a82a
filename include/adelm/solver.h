#pragma once

#include <adelm/errors.h>
#include <adelm/problem.h>
#include <adelm/settings.h>

#include <mpi.h>

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace adelm {

/// The latest step, the same on every rank. Step 0 is the initial value.
struct Statistics {
  std::int64_t step = 0;
  /// Since the start.
  std::int64_t rejected_steps = 0;
  double time = 0;
  double step_size = 0;
  std::int64_t cells = 0;
  std::int64_t unknowns = 0;
  int degree = 0;
  int time_order = 0;
  int iterations = 0;
  /// The indicators of time, space and coarsening that the controller accepted.
  double xi = 0;
  double eta = 0;
  double zeta = 0;
  /// On the scale of the tolerance. Present under ErrorControl::tolerance.
  std::optional<double> estimated_error;
  /// On the scale of the tolerance. Present at output times, given an exact solution.
  std::optional<double> error;
  /// The L2 norm of the solution.
  double norm = 0;
  double mass = 0;
  double min = 0;
  double max = 0;
  /// Signed sums since the start.
  double mass_from_boundary = 0;
  double mass_from_source = 0;
  double mass_from_reaction = 0;
  /// ∫∫ u (m_t + ∇·(m b)), in the advective form.
  double mass_from_divergence = 0;
  /// The share of the velocity that was traced: 1 in a moving frame, and 0 in a fixed one.
  double frame = 1;
};

/// The solution on one cell, at (degree + 1)^dimension equidistant points with x running fastest.
struct CellView {
  int level = 0;
  double xi = 0;
  double eta = 0;
  double zeta = 0;
  std::vector<Point> points;
  std::vector<double> values;
};

/// What the solver made of its input, the same on every rank.
struct InputSummary {
  /// What was read of each data field, and what may be wrong with it; a line each.
  std::vector<std::string> notes;
  std::vector<std::string> warnings;
  /// The box around the domain.
  Point lower_corner = {};
  Point upper_corner = {};
  /// x and y are degrees of longitude and latitude.
  bool geographic = false;
  /// The date of t = 0 and the CF name of its calendar. Either is empty if the input has none.
  std::string reference_date;
  std::string calendar;
};

namespace internal {
struct SolverAccess;
} // namespace internal

/// Solves one problem. Functions marked collective are called on all ranks of the communicator,
/// and throw InputError or RunError on all or on none.
class Solver {
public:
  /// Collective. Reads and checks the input, and does no further work.
  explicit Solver(const Problem &problem, const Settings &settings = {},
                  MPI_Comm communicator = MPI_COMM_WORLD);
  Solver(Solver &&) noexcept;
  Solver &operator=(Solver &&) noexcept;
  ~Solver();

  /// Collective. Goes on to an output time: one at which the tolerance holds. The start time is
  /// allowed, and sets up step 0.
  void advance_to(double output_time);

  /// Collective. One step of advance_to; true once it has arrived. The solver may take steps back
  /// and do them better: statistics().step then falls, but stays above that of the last output.
  bool step_towards(double output_time);

  const Statistics &statistics() const;

  /// Empty while the tolerance has held at every output time. Otherwise, the limit in the way.
  std::string shortfall() const;

  /// Collective; each rank passes its own points. NaN outside the domain.
  std::vector<double> values_at(const std::vector<Point> &points) const;

  /// Collective. Visits the cells of this rank.
  void for_each_cell(const std::function<void(const CellView &)> &visit) const;

  /// Wall time that this rank has spent on each part of the work.
  std::map<std::string, double> seconds() const;

  /// Collective. Writes the whole state, durably, into a directory that it creates.
  void save(const std::string &directory) const;

  /// Collective. Takes up a saved state, on any number of ranks. Throws RunError if the files are
  /// damaged, and InputError if they belong to another problem; the solver is then unchanged.
  void load(const std::string &directory);

  InputSummary input_summary() const;

private:
  friend struct internal::SolverAccess;
  class Implementation;
  std::unique_ptr<Implementation> implementation;
};

} // namespace adelm
