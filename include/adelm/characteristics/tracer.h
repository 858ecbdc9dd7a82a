#pragma once

#include <adelm/problem/model.h>
#include <adelm/problem/narrow_scales.h>
#include <adelm/settings.h>

#include <memory>
#include <span>
#include <vector>

namespace adelm {

/// What is integrated along a path besides its position.
enum class PathIntegrals {
  none,
  /// decay = ∫c and source = ∫f·exp(−decay), so that u(start) = exp(−decay)·u(foot) + source.
  reaction_and_source,
  /// As above, but source = ∫(f·exp(−decay) − f at the start)², for the paper's source test.
  reaction_and_source_deviation,
  /// Forwards in time: a parcel's mass changes by the factor exp(−decay), and of a unit mass the
  /// reaction takes `source`.
  change_of_mass
};

struct TraceAccuracy {
  /// The error of a substep, as a share of the domain's extent times the scale of the point.
  double position = 1e-8;
  /// The error of all feet as a share of the domain's extent, for a tracer with equal substeps.
  double uniform_position = 1e-6;
  /// The relative error of a substep in the two integrals.
  double integrals = 1e-8;
  /// An error in the source integral that is negligible.
  double source = 0;
};

struct TraceRequest {
  const PointList &starts;
  /// For each start, the size of its cell as a share of the domain.
  std::span<const double> scales;
  double time;
  /// Ever further from `time`, all before it or all after it.
  std::span<const double> stop_times;
  PathIntegrals integrals;
  TraceAccuracy accuracy;
  /// If given, each path waits until a time of its own. For the adaptive tracer only.
  std::span<const double> start_times = {};
  /// For the adaptive tracer. Outside the domain, a flow that is not affine is that at the nearest
  /// point inside.
  bool ignores_boundary = false;
};

/// A path that meets a boundary where flow enters and u is given ends there, and so does a forward
/// path that leaves the domain; its later stops repeat that end. It slides along other boundaries.
struct Paths {
  struct Stop {
    /// Periodic coordinates are not wrapped.
    PointList feet;
    /// Empty if zero.
    std::vector<double> decay;
    std::vector<double> source;
  };
  struct End {
    std::size_t path;
    /// How many stops came before.
    int n_stops_passed;
    double time;
    int boundary_id;
    double normal_speed;
  };

  std::vector<Stop> stops;
  std::vector<End> ends;
  /// The paths that slid where flow enters and u is not given.
  std::vector<std::size_t> slid;
  std::size_t n_substeps = 0;

  /// Sizes the stops for n paths whose state has this many components.
  void reset(std::size_t n_stops, std::size_t n, int dimension, int n_components);
  /// The array of one component of the state: a coordinate, then decay, then source.
  double *component(std::size_t stop, int dimension, int c);
};

/// Follows characteristics. A path does not depend on the others in its batch.
class Tracer {
public:
  virtual ~Tracer() = default;
  /// Not collective; call it inside Model::with_fields, with the times held.
  virtual void trace(const TraceRequest &request, Paths &paths) = 0;
};

/// Dormand and Prince's pair of orders 5 and 4, with its own substeps for each path.
std::unique_ptr<Tracer> make_adaptive_tracer(const Model &model, const NarrowScales &scales);

/// The paper's tracers, with the same substeps for all paths. Needs ∇·b = 0.
std::unique_ptr<Tracer> make_volume_preserving_tracer(const Model &model,
                                                      const NarrowScales &scales);

} // namespace adelm
