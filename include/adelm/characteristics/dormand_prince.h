#pragma once

#include <adelm/characteristics/path_equation.h>

#include <array>

namespace adelm {

/// One trial substep for a block of paths, each with its own length.
class DormandPrince {
public:
  /// The state and its slope at the start, which the caller keeps up.
  PathState state = {};
  PathState &first_slope() { return slopes[0]; }

  /// The results of a trial.
  PathState next = {};
  const PathState &last_slope() const { return slopes[6]; }
  /// The estimated error over the tolerance, and the factor that it suggests for the substep.
  PathArray error = {};
  PathArray factor = {};
  /// A box around each path.
  std::array<PathArray, 3> lower = {};
  std::array<PathArray, 3> upper = {};

  struct Trial {
    /// With `state` and the times of its start.
    PathEquation::Arguments start;
    /// The times of its end.
    const double *end_times;
    /// As shares of `extents`.
    const double *position_tolerances;
    Point extents;
    int dimension;
    const TraceAccuracy &accuracy;
  };

  void try_substep(const PathEquation &equation, const Trial &trial);

  /// The continuous extension of order 4, as Bézier coefficients of one component of one path.
  std::array<double, 5> curve(int component, int i) const;

private:
  void combine(int stage, int n, int n_components);
  void judge(const Trial &trial, int n_components);

  std::array<PathState, 7> slopes = {};
  /// The substep by component: signed for coordinates, positive for the integrals.
  std::array<const double *, most_path_components> lengths = {};
  PathArray signed_length = {};
  PathArray length = {};
};

} // namespace adelm
