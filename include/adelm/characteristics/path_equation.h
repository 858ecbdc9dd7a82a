#pragma once

#include <adelm/characteristics/tracer.h>
#include <adelm/problem/model.h>

#include <array>

namespace adelm {

/// Paths advanced together; few enough for their stages to stay in the first-level cache.
inline constexpr int path_block_size = 128;
inline constexpr int most_path_components = 5;

using PathArray = std::array<double, path_block_size>;
/// The coordinates, then decay and source as far as they are needed.
using PathState = std::array<PathArray, most_path_components>;

/// The boundary along which a path slides.
struct Wall {
  /// −1 if there is none.
  int id = -1;
  Point normal = {};
};

/// The ordinary differential equation of a path and of the integrals along it.
class PathEquation {
public:
  struct Arguments {
    int n;
    const PathState &state;
    /// `times` is null if all paths are at `time`.
    double time;
    const double *times = nullptr;
    /// Null if no path slides.
    const Wall *walls = nullptr;
    /// f at the starts, for PathIntegrals::reaction_and_source_deviation.
    const double *start_source = nullptr;
  };

  PathEquation(const Model &model, const TraceRequest &request);

  /// The velocity in coordinates per time, and the integrands.
  void slopes(const Arguments &arguments, PathState &slopes) const;

  Point position(const PathState &state, int i) const;

  /// +1 for paths forward in time, −1 for paths backward.
  double direction;
  int n_components;
  bool has_source;
  bool measures_deviation;
  bool is_steady;

private:
  /// Adds a multiple of (m_t + ∇·(m b))/m to the rates.
  void add_dilation(const Points &points, const PathState &flow, double factor,
                    double *rates) const;
  void slide(const Wall &wall, const Point &x, double time, int i, PathState &slopes) const;

  const Model &model;
  bool follows_mass;
  bool extends_flow;
  /// On the dilation, in the rate of decay.
  double dilation_factor = 0;
};

} // namespace adelm
