#pragma once

#include <adelm/characteristics/tracer.h>
#include <adelm/fem/snapshot.h>
#include <adelm/parallel/timings.h>

#include <memory>
#include <span>
#include <vector>

namespace adelm {

/// The solution at an earlier time.
struct TimeLevel {
  double time = 0;
  /// Null for the initial value, which is then evaluated itself.
  std::shared_ptr<const Snapshot> snapshot;
};

/// Old values, carried to given points with reaction and source but without diffusion.
struct Transported {
  Paths paths;
  /// By level. A path that entered has its boundary value in all levels that it did not reach.
  std::vector<std::vector<double>> values;
  /// The errors of the newest level, carried likewise; empty unless asked for and present.
  std::vector<double> rough_error;
  std::vector<double> smooth_error;

  /// The levels, then those errors that are present.
  std::vector<std::vector<double> *> channels();
};

/// Computes Ũ: traces, locates and evaluates.
class Transport {
public:
  /// Levels are newest first.
  struct Task {
    double time = 0;
    std::vector<TimeLevel> levels;
    PathIntegrals integrals = PathIntegrals::reaction_and_source;
    TraceAccuracy accuracy;
    bool carry_errors = false;
  };

  Transport(const Model &model, Tracer &tracer, Timings &timings)
      : model(model), tracer(tracer), timings(timings) {}

  /// Collective; the times must be held. The result lasts until the next call.
  /// See TraceRequest::start_times for points with times of their own.
  Transported &carry(const Task &task, const PointList &points, std::span<const double> scales,
                     std::span<const double> own_times = {});
  /// Collective. The same for paths that have been traced without integrals, to the one level of
  /// the task and no other stop.
  Transported &values_at_feet(const Task &task, Paths paths);

private:
  void evaluate_levels(const Task &task);
  /// For the paper's scheme: f at the start of each path, times the time that the path has lasted.
  std::vector<double> source_gains(const Task &task, const PointList &points,
                                   std::span<const double> scales);
  void evaluate_level(const Task &task, std::size_t level);
  void carry_errors(const Snapshot &snapshot);
  void take_boundary_values();

  const Model &model;
  Tracer &tracer;
  Timings &timings;
  Transported result;
  Places places;
};

} // namespace adelm
