#include <adelm/characteristics/boundary_crossing.h>
#include <adelm/characteristics/midpoint_map.h>
#include <adelm/characteristics/tracer.h>
#include <adelm/errors.h>
#include <adelm/problem/survey.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>

namespace adelm {

namespace {

class VolumePreservingTracer : public Tracer {
public:
  VolumePreservingTracer(const Model &model, const NarrowScales &scales)
      : model(model), scales(scales), map(model), probes(survey_points(model, 64)),
        sliding_tracer(make_adaptive_tracer(model, scales)) {}

  void trace(const TraceRequest &request, Paths &paths) override {
    const Span span = {request.time, request.stop_times.back(), request.accuracy.uniform_position};
    if (span != chosen_for) {
      substep = choose_substep(request);
      chosen_for = span;
    }
    if (!follow(request, substep, paths))
      throw RunError("Method/Tracer: the midpoint rule does not converge in this flow. Use the "
                     "adaptive tracer.");
    if (!paths.slid.empty())
      trace_sliding_paths(request, paths);
  }

private:
  using Span = std::tuple<double, double, double>;

  /// Paths that slide along a wall keep no volume, and need the terms that the wall adds.
  void trace_sliding_paths(const TraceRequest &request, Paths &paths) const {
    PointList starts;
    std::vector<double> sizes;
    for (const std::size_t path : paths.slid) {
      starts.push_back(request.starts[path]);
      sizes.push_back(request.scales[path]);
    }
    Paths again;
    sliding_tracer->trace(
        {starts, sizes, request.time, request.stop_times, request.integrals, request.accuracy},
        again);
    const int n_components = PathEquation(model, request).n_components;
    for (std::size_t stop = 0; stop < paths.stops.size(); ++stop)
      for (int c = 0; c < n_components; ++c)
        for (std::size_t i = 0; i < starts.size(); ++i)
          paths.component(stop, model.dimension, c)[paths.slid[i]] =
              again.component(stop, model.dimension, c)[i];
    for (Paths::End end : again.ends) {
      end.path = paths.slid[end.path];
      paths.ends.push_back(end);
    }
  }

  /// Compares two substeps on points that all ranks share, and extrapolates by the order, 2.
  double choose_substep(const TraceRequest &request) const {
    const Interval span = {std::min(request.time, request.stop_times.back()),
                           std::max(request.time, request.stop_times.back())};
    const double duration = span.upper - span.lower;
    std::vector<double> times = scales.along_paths.changes(span);
    times.push_back(span.lower);
    double length = duration;
    for (const double time : times)
      length = std::min(length, scales.along_paths.at(time).duration / 4);

    const TraceRequest probing = {
        probes, {}, request.time, request.stop_times.last(1), request.integrals, request.accuracy};
    const double tolerance = request.accuracy.uniform_position;
    Paths coarse;
    Paths fine;
    for (; length > 1e-6 * duration; length /= 4) {
      if (!follow(probing, length, coarse) || !follow(probing, length / 2, fine))
        continue;
      const double error = difference(coarse.stops[0], fine.stops[0], request.accuracy) * 4 / 3;
      if (error <= 16 * tolerance)
        return error <= tolerance ? length : 0.9 * length * std::sqrt(tolerance / error);
    }
    return length;
  }

  double difference(const Paths::Stop &a, const Paths::Stop &b,
                    const TraceAccuracy &accuracy) const {
    double largest = 0;
    const auto compare = [&](const auto &first, const auto &second, const double scale) {
      for (std::size_t i = 0; i < first.size(); ++i)
        largest = std::max(largest, std::abs(first[i] - second[i]) / scale);
    };
    for (int d = 0; d < model.dimension; ++d)
      compare(a.feet.x[d], b.feet.x[d], model.extent(d));
    compare(a.decay, b.decay, 10);
    double source = accuracy.source / accuracy.integrals + 1e-300;
    for (const double value : b.source)
      source = std::max(source, std::abs(value));
    compare(a.source, b.source, 10 * source);
    return largest;
  }

  bool follow(const TraceRequest &request, const double longest, Paths &paths) const {
    const PathEquation equation(model, request);
    const std::size_t n = request.starts.size();
    paths.reset(request.stop_times.size(), n, model.dimension, equation.n_components);
    for (std::size_t first = 0; first < n; first += path_block_size) {
      Block block = {static_cast<int>(std::min<std::size_t>(path_block_size, n - first)), first};
      for (int d = 0; d < model.dimension; ++d)
        std::copy_n(&request.starts.x[d][first], block.size, block.state[d].begin());
      if (equation.measures_deviation)
        model.source.evaluate(
            {static_cast<std::size_t>(block.size), request.starts.read(first), request.time},
            block.start_source.data());
      double time = request.time;
      for (const double stop : request.stop_times) {
        const double count = std::ceil(std::abs(stop - time) / longest - 1e-9);
        for (int s = 0; s < count; ++s)
          if (!advance(equation, block, std::lerp(time, stop, s / count),
                       std::lerp(time, stop, (s + 1) / count), paths))
            return false;
        for (int c = 0; c < equation.n_components; ++c)
          std::copy_n(block.state[c].begin(), block.size,
                      paths.component(block.n_stops_passed, model.dimension, c) + first);
        ++block.n_stops_passed;
        time = stop;
      }
    }
    return true;
  }

  struct Block {
    int size;
    std::size_t first;
    int n_stops_passed = 0;
    PathState state = {};
    PathArray start_source = {};
    std::array<bool, path_block_size> ended = {};
  };

  bool advance(const PathEquation &equation, Block &block, const double from, const double to,
               Paths &paths) const {
    const int dimension = model.dimension;
    PathState next = block.state;
    if (!map.advance(block.size, next, from, to))
      return false;
    if (equation.n_components > dimension)
      integrate(equation, block, from, to, next);
    paths.n_substeps += block.size;

    for (int i = 0; i < block.size; ++i) {
      if (block.ended[i])
        continue;
      const Point start = equation.position(block.state, i);
      Point end = equation.position(next, i);
      double fraction = 1;
      if (model.geometry->may_meet_boundary(start, end, 0)) {
        const auto crossing =
            first_crossing(model, straight_arc(start, end, from, to), model.length());
        block.ended[i] = crossing.has_value();
        end = crossing ? crossing->position : model.geometry->nearest_inside(end);
        fraction = crossing ? crossing->exit.fraction : 1;
        if (crossing && ends_path(model, *crossing, equation.direction))
          paths.ends.push_back({block.first + i, block.n_stops_passed, crossing->time,
                                crossing->exit.boundary_id, crossing->normal_speed});
        else if (crossing)
          paths.slid.push_back(block.first + i);
      }
      for (int c = 0; c < equation.n_components; ++c)
        block.state[c][i] =
            c < dimension ? end[c] : std::lerp(block.state[c][i], next[c][i], fraction);
    }
    return true;
  }

  /// The midpoint rule for decay and source. The source needs the decay at the midpoint.
  void integrate(const PathEquation &equation, const Block &block, const double from,
                 const double to, PathState &next) const {
    const int dimension = model.dimension;
    const double length = std::abs(to - from);
    PathState middle = block.state;
    for (int d = 0; d < dimension; ++d)
      for (int i = 0; i < block.size; ++i)
        middle[d][i] = (middle[d][i] + next[d][i]) / 2;
    PathState slopes;
    const PathEquation::Arguments arguments = {block.size, middle,  (from + to) / 2,
                                               nullptr,    nullptr, block.start_source.data()};
    equation.slopes(arguments, slopes);
    if (equation.has_source && !model.reaction.traits.zero) {
      for (int i = 0; i < block.size; ++i)
        middle[dimension][i] += length / 2 * slopes[dimension][i];
      equation.slopes(arguments, slopes);
    }
    for (int c = dimension; c < equation.n_components; ++c)
      for (int i = 0; i < block.size; ++i)
        next[c][i] += length * slopes[c][i];
  }

  const Model &model;
  const NarrowScales &scales;
  const MidpointMap map;
  const PointList probes;
  const std::unique_ptr<Tracer> sliding_tracer;
  Span chosen_for = {};
  double substep = 0;
};

} // namespace

std::unique_ptr<Tracer> make_volume_preserving_tracer(const Model &model,
                                                      const NarrowScales &scales) {
  return std::make_unique<VolumePreservingTracer>(model, scales);
}

} // namespace adelm
