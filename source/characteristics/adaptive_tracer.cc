#include <adelm/characteristics/affine_tracer.h>
#include <adelm/characteristics/boundary_crossing.h>
#include <adelm/characteristics/dormand_prince.h>
#include <adelm/characteristics/tracer.h>

#include <algorithm>
#include <cmath>

namespace adelm {

namespace {

double bezier_value(std::array<double, 5> control, const double fraction) {
  for (int n = 4; n > 0; --n)
    for (int i = 0; i < n; ++i)
      control[i] += fraction * (control[i + 1] - control[i]);
  return control[0];
}

/// A block of paths on their way. Those still moving in the present segment of time come first,
/// then those that have reached its end, then those that have ended at a boundary.
class PathBlock {
public:
  PathBlock(const Model &model, const TraceRequest &request, Paths &paths, DormandPrince &pair,
            const Point &stretch)
      : model(model), request(request), paths(paths), equation(model, request), pair(pair),
        dimension(model.dimension), stretch(stretch) {
    const Region &box = model.geometry->bounding_box();
    for (int d = 0; d < dimension; ++d) {
      extents[d] = model.extent(d);
      least_extent = std::min(least_extent, extents[d]);
      rounding =
          std::max(rounding, 1e-14 * std::max(std::abs(box.lower[d]), std::abs(box.upper[d])));
    }
  }

  int n_components() const { return equation.n_components; }

  void start(const std::size_t first, const int n) {
    size = n_alive = n;
    n_stops_passed = 0;
    has_walls = false;
    for (int c = 0; c < equation.n_components; ++c)
      for (int i = 0; i < n; ++i)
        pair.state[c][i] = c < dimension ? request.starts.x[c][first + i] : 0;
    for (int i = 0; i < n; ++i) {
      path[i] = first + i;
      substep[i] = std::abs(request.stop_times.back() - request.time);
      tolerance[i] = std::max(request.accuracy.position * request.scales[first + i], 1e-15);
      walls[i].id = -1;
    }
    if (equation.measures_deviation)
      model.source.evaluate({static_cast<std::size_t>(n), request.starts.read(first), request.time},
                            start_source.data());
    const double *own_times = request.start_times.empty() ? nullptr : &request.start_times[first];
    equation.slopes({n, pair.state, request.time, own_times, nullptr, start_source.data()},
                    pair.first_slope());
  }

  void advance(const double from, const double to, const SamplingSchedule::Limit limit) {
    std::fill_n(times.begin(), n_alive, from);
    std::fill_n(n_rejected.begin(), n_alive, 0);
    shortest =
        std::max(1e-13 * std::abs(to - from), 1e-15 * std::max(std::abs(from), std::abs(to)));
    n_moving = n_alive;
    if (!request.start_times.empty())
      hold_back(from, to);
    while (n_moving > 0) {
      choose_end_times(to, limit);
      pair.try_substep(equation, {{n_moving, pair.state, from, times.data(),
                                   has_walls ? walls.data() : nullptr, start_source.data()},
                                  end_times.data(),
                                  tolerance.data(),
                                  extents,
                                  dimension,
                                  request.accuracy});
      paths.n_substeps += n_moving;
      const bool near_boundary = !request.ignores_boundary && may_meet_boundary(0, n_moving);
      for (int i = n_moving - 1; i >= 0; --i)
        conclude(i, to, near_boundary);
    }
  }

  void record_stop() {
    for (int c = 0; c < equation.n_components; ++c) {
      double *values = paths.component(n_stops_passed, dimension, c);
      for (int i = 0; i < size; ++i)
        values[path[i]] = pair.state[c][i];
    }
    ++n_stops_passed;
  }

private:
  /// Paths whose time has not come wait for it, or sit out the segment.
  void hold_back(const double from, const double to) {
    for (int i = n_moving - 1; i >= 0; --i) {
      times[i] = std::clamp(request.start_times[path[i]], std::min(from, to), std::max(from, to));
      if (times[i] == to)
        exchange(i, --n_moving);
    }
  }

  // The stages of a substep lie at most half of it apart.
  void choose_end_times(const double to, const SamplingSchedule::Limit limit) {
    for (int i = 0; i < n_moving; ++i) {
      double length = std::min(substep[i], 2 * limit.duration);
      const double reach = has_walls && walls[i].id >= 0 && !model.is_box
                               ? std::min(2 * limit.length, model.length() / 256)
                               : 2 * limit.length;
      if (std::isfinite(reach)) {
        double squared = 0;
        for (int d = 0; d < dimension; ++d)
          squared += std::pow(pair.first_slope()[d][i] / stretch[d], 2);
        if (squared * length * length > reach * reach)
          length = reach / std::sqrt(squared);
      }
      length = std::max(length, shortest);
      const bool arrives = std::abs(to - times[i]) <= 1.05 * length;
      end_times[i] = arrives ? to : times[i] + equation.direction * length;
    }
  }

  bool may_meet_boundary(const int first, const int last) const {
    Point lower = {};
    Point upper = {};
    bool leaves_box = false;
    const Region &box = model.geometry->bounding_box();
    for (int d = 0; d < dimension; ++d) {
      lower[d] = pair.lower[d][first];
      upper[d] = pair.upper[d][first];
      for (int i = first + 1; i < last; ++i) {
        lower[d] = std::min(lower[d], pair.lower[d][i]);
        upper[d] = std::max(upper[d], pair.upper[d][i]);
      }
      leaves_box |= !model.periodic[d] && (lower[d] < box.lower[d] || upper[d] > box.upper[d]);
    }
    return model.is_box ? leaves_box : model.geometry->may_meet_boundary(lower, upper);
  }

  /// Accepts or rejects the trial of one path, and moves the path to its place in the block.
  void conclude(const int i, const double to, const bool near_boundary) {
    const double length = std::abs(end_times[i] - times[i]);
    if (pair.error[i] > 1 && length > 2 * shortest) {
      substep[i] = length * pair.factor[i];
      // A path caught in a jump of the velocity would chatter for ever.
      if (++n_rejected[i] % 2000 == 0)
        tolerance[i] *= 4;
      return;
    }
    const double suggested = length * pair.factor[i];
    substep[i] =
        end_times[i] == to && pair.factor[i] > 1 ? std::max(substep[i], suggested) : suggested;

    const bool touches =
        (has_walls && walls[i].id >= 0) || (near_boundary && may_meet_boundary(i, i + 1));
    const std::optional<Crossing> crossing = touches ? find_crossing(i) : std::nullopt;
    // In a corner between two walls, the second must not stop a path that has just met the first.
    const bool ends = crossing && ends_path(model, *crossing, equation.direction);
    if (ends || (crossing && walls[i].id < 0)) {
      stop_at(i, *crossing, ends);
    } else {
      times[i] = end_times[i];
      for (int c = 0; c < equation.n_components; ++c) {
        pair.state[c][i] = pair.next[c][i];
        pair.first_slope()[c][i] = pair.last_slope()[c][i];
      }
      if (touches)
        keep_inside(i, length);
    }
    if (ends || times[i] == to)
      exchange(i, --n_moving);
    if (ends)
      exchange(n_moving, --n_alive);
  }

  std::optional<Crossing> find_crossing(const int i) const {
    Arc arc = {{}, times[i], end_times[i]};
    for (int d = 0; d < dimension; ++d) {
      const std::array<double, 5> curve = pair.curve(d, i);
      for (int j = 0; j < 5; ++j)
        arc.control[j][d] = curve[j];
    }
    return first_crossing(model, arc, std::max(tolerance[i] * least_extent, rounding),
                          walls[i].id >= 0 ? walls[i].normal : Point{});
  }

  void stop_at(const int i, const Crossing &crossing, const bool ends) {
    const double fraction = (crossing.time - times[i]) / (end_times[i] - times[i]);
    for (int c = 0; c < equation.n_components; ++c)
      pair.state[c][i] =
          c < dimension ? crossing.position[c] : bezier_value(pair.curve(c, i), fraction);
    times[i] = crossing.time;
    if (ends) {
      paths.ends.push_back({path[i], n_stops_passed, crossing.time, crossing.exit.boundary_id,
                            crossing.normal_speed});
    } else {
      walls[i] = {crossing.exit.boundary_id, crossing.exit.normal};
      has_walls = true;
      paths.slid.push_back(path[i]);
      renew_slope(i);
    }
  }

  /// Puts a path back into the domain and, if it slides, onto the wall where that now is.
  void keep_inside(const int i, const double length) {
    Point x = model.geometry->nearest_inside(equation.position(pair.state, i));
    if (walls[i].id >= 0) {
      const Point flow = equation.position(pair.first_slope(), i);
      const double reach = 0.5 * length * std::sqrt(dot(flow, flow)) + 1e-9 * least_extent;
      Point beyond = x;
      for (int d = 0; d < dimension; ++d)
        beyond[d] += reach * walls[i].normal[d];
      const auto wall = first_crossing(
          model, straight_arc(x, beyond, times[i], times[i] - shortest), model.length());
      walls[i].id = -1;
      if (wall && !ends_path(model, *wall, equation.direction)) {
        walls[i] = {wall->exit.boundary_id, wall->exit.normal};
        x = model.is_box ? x : wall->position;
      }
    }
    for (int d = 0; d < dimension; ++d)
      pair.state[d][i] = x[d];
    if (has_walls)
      renew_slope(i);
  }

  void renew_slope(const int i) {
    PathState state;
    PathState slope;
    for (int c = 0; c < equation.n_components; ++c)
      state[c][0] = pair.state[c][i];
    equation.slopes({1, state, times[i], nullptr, &walls[i], &start_source[i]}, slope);
    for (int c = 0; c < equation.n_components; ++c)
      pair.first_slope()[c][i] = slope[c][0];
  }

  void exchange(const int i, const int j) {
    if (i == j)
      return;
    for (int c = 0; c < equation.n_components; ++c) {
      std::swap(pair.state[c][i], pair.state[c][j]);
      std::swap(pair.first_slope()[c][i], pair.first_slope()[c][j]);
    }
    for (PathArray *array : {&times, &substep, &tolerance, &start_source})
      std::swap((*array)[i], (*array)[j]);
    std::swap(path[i], path[j]);
    std::swap(n_rejected[i], n_rejected[j]);
    if (has_walls)
      std::swap(walls[i], walls[j]);
  }

  const Model &model;
  const TraceRequest &request;
  Paths &paths;
  const PathEquation equation;
  DormandPrince &pair;
  const int dimension;
  const Point stretch;
  Point extents = {};
  double least_extent = std::numeric_limits<double>::infinity();
  double rounding = 0;
  double shortest = 0;

  int size = 0;
  int n_alive = 0;
  int n_moving = 0;
  int n_stops_passed = 0;
  bool has_walls = false;
  std::array<std::size_t, path_block_size> path = {};
  std::array<int, path_block_size> n_rejected = {};
  std::array<Wall, path_block_size> walls;
  PathArray times = {};
  PathArray end_times = {};
  PathArray substep = {};
  PathArray tolerance = {};
  PathArray start_source = {};
};

class AdaptiveTracer : public Tracer {
public:
  AdaptiveTracer(const Model &model, const NarrowScales &scales) : model(model), scales(scales) {}

  void trace(const TraceRequest &request, Paths &paths) override {
    PathBlock block(model, request, paths, pair, scales.stretch);
    const std::size_t n = request.starts.size();
    paths.reset(request.stop_times.size(), n, model.dimension, block.n_components());
    const std::vector<double> ends = segment_ends(request);
    for (std::size_t first = 0; first < n; first += path_block_size) {
      block.start(first, static_cast<int>(std::min<std::size_t>(path_block_size, n - first)));
      double time = request.time;
      auto stop = request.stop_times.begin();
      for (const double end : ends) {
        if (end != time)
          block.advance(time, end, scales.along_paths.at((time + end) / 2));
        for (time = end; stop != request.stop_times.end() && *stop == end; ++stop)
          block.record_stop();
      }
    }
  }

private:
  /// No substep passes a stop, a kink in the data, or the start of something brief.
  std::vector<double> segment_ends(const TraceRequest &request) const {
    const auto [earliest, latest] = std::minmax(request.time, request.stop_times.back());
    std::vector<double> ends = model.kinks({earliest, latest});
    for (const double time : scales.along_paths.changes({earliest, latest}))
      ends.push_back(time);
    ends.insert(ends.end(), request.stop_times.begin(), request.stop_times.end());
    std::ranges::sort(ends);
    if (request.time == latest)
      std::ranges::reverse(ends);
    return ends;
  }

  const Model &model;
  const NarrowScales &scales;
  DormandPrince pair;
};

} // namespace

std::unique_ptr<Tracer> make_adaptive_tracer(const Model &model, const NarrowScales &scales) {
  return with_affine_shortcut(model, std::make_unique<AdaptiveTracer>(model, scales));
}

} // namespace adelm
