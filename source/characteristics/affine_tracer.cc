#include <adelm/characteristics/affine_tracer.h>

#include <adelm/parallel/simd.h>

#include <algorithm>
#include <cmath>

namespace adelm {

namespace {

/// x ↦ offset + Σ columns[j]·(x_j − centre_j).
struct AffineMap {
  Point offset = {};
  std::array<Point, 3> columns = {};
};

/// Component i of a map, for a batch of points.
ADELM_VECTORIZED void apply(const AffineMap &map, const int i, const Point &centre,
                            const PointList &points, double *out) {
  const auto [x, y, z] = points.read();
  const Point row = {map.columns[0][i], map.columns[1][i], map.columns[2][i]};
  const double offset = map.offset[i];
  const Point origin = centre;
  for (std::size_t point = 0, n = points.size(); point < n; ++point)
    out[point] = offset + row[0] * (x[point] - origin[0]) + row[1] * (y[point] - origin[1]) +
                 row[2] * (z[point] - origin[2]);
}

/// Raises `excess` to the distance by which values lie further than `reach` from `middle`.
ADELM_VECTORIZED void raise_excess(const std::vector<double> &values, const double middle,
                                   const double reach, std::vector<double> &excess) {
  for (std::size_t point = 0; point < values.size(); ++point)
    excess[point] = std::max(excess[point], std::abs(values[point] - middle) - reach);
}

class AffineTracer : public Tracer {
public:
  AffineTracer(const Model &model, std::unique_ptr<Tracer> general)
      : model(model), general(std::move(general)) {
    for (int d = 0; d < model.dimension; ++d) {
      half[d] = model.extent(d) / 2;
      centre[d] = model.geometry->bounding_box().lower[d] + half[d];
    }
  }

  void trace(const TraceRequest &request, Paths &paths) override {
    const std::size_t n = request.starts.size();
    if (n == 0 || !request.start_times.empty() || !prepare(request))
      return general->trace(request, paths);

    const Paths::Stop &integrals = at_stops.stops[0];
    const int n_components =
        model.dimension + (integrals.decay.empty() ? 0 : 1) + (integrals.source.empty() ? 0 : 1);
    paths.reset(maps.size(), n, model.dimension, n_components);
    for (std::size_t stop = 0; stop < maps.size(); ++stop)
      for (int c = 0; c < n_components; ++c)
        if (c < model.dimension)
          apply(maps[stop], c, centre, request.starts, paths.component(stop, model.dimension, c));
        else
          std::fill_n(paths.component(stop, model.dimension, c), n,
                      *at_stops.component(stop, model.dimension, c));
    if (!request.ignores_boundary)
      trace_near_boundary(request, n_components, paths);
  }

private:
  /// Traces the corners of a simplex, as if there were no boundary.
  std::vector<AffineMap> flow_maps(const TraceRequest &request, const std::span<const double> times,
                                   Paths &paths) {
    PointList simplex;
    for (int j = -1; j < model.dimension; ++j) {
      Point corner = centre;
      if (j >= 0)
        corner[j] += half[j];
      simplex.push_back(corner);
    }
    const std::array<double, 4> scales = {1e-4, 1e-4, 1e-4, 1e-4};
    general->trace(
        {simplex, scales, request.time, times, request.integrals, request.accuracy, {}, true},
        paths);
    std::vector<AffineMap> result;
    for (const Paths::Stop &stop : paths.stops) {
      AffineMap &map = result.emplace_back(AffineMap{stop.feet[0]});
      for (int j = 0; j < model.dimension; ++j)
        for (int i = 0; i < model.dimension; ++i)
          map.columns[j][i] = (stop.feet.x[i][j + 1] - map.offset[i]) / half[j];
    }
    return result;
  }

  /// False if the flow is too wild for a few maps to enclose its paths.
  bool prepare(const TraceRequest &request) {
    std::vector<double> key(request.stop_times.begin(), request.stop_times.end());
    key.insert(key.end(), {request.time, request.accuracy.position, request.accuracy.integrals,
                           static_cast<double>(request.integrals)});
    if (key == prepared)
      return !waypoints.empty();
    prepared.clear();
    maps = flow_maps(request, request.stop_times, at_stops);
    const std::size_t n_substeps = at_stops.n_substeps / (model.dimension + 1);
    waypoints.clear();
    for (std::size_t n = model.velocity.traits.steady ? 2 + n_substeps / 16 : 2 + n_substeps;
         n <= 512 && waypoints.empty(); n *= 2)
      find_waypoints(request, n);
    prepared = std::move(key);
    return !waypoints.empty();
  }

  /// A path strays from the polygon through its waypoints by an eighth of their second difference.
  void find_waypoints(const TraceRequest &request, const std::size_t n) {
    std::vector<double> times;
    for (std::size_t i = 0; i <= n; ++i)
      times.push_back(std::lerp(request.time, request.stop_times.back(),
                                static_cast<double>(i) / static_cast<double>(n)));
    Paths paths;
    waypoints = flow_maps(request, times, paths);
    margin = {};
    for (std::size_t k = 1; k < n; ++k)
      for (int i = 0; i < model.dimension; ++i) {
        const auto bend = [&](const auto &entry) {
          return std::abs(entry(waypoints[k - 1]) - 2 * entry(waypoints[k]) +
                          entry(waypoints[k + 1]));
        };
        double sum = bend([&](const AffineMap &map) { return map.offset[i]; });
        for (int j = 0; j < model.dimension; ++j)
          sum += half[j] * bend([&](const AffineMap &map) { return map.columns[j][i]; });
        margin[i] = std::max(margin[i], sum / 4);
      }
    for (int d = 0; d < model.dimension; ++d)
      if (margin[d] > 0.05 * half[d])
        waypoints.clear();
  }

  void trace_near_boundary(const TraceRequest &request, const int n_components, Paths &paths) {
    const std::size_t n = request.starts.size();
    excess.assign(n, 0);
    coordinate.resize(n);
    for (int d = 0; d < model.dimension; ++d) {
      if (model.periodic[d])
        continue;
      // The box around the starts spares most batches the test of each point.
      Point middle = {};
      Point radius = {};
      for (int j = 0; j < model.dimension; ++j) {
        const auto [least, largest] = std::ranges::minmax(request.starts.x[j]);
        middle[j] = (least + largest) / 2 - centre[j];
        radius[j] = (largest - least) / 2;
      }
      for (const AffineMap &map : waypoints) {
        const Point row = {map.columns[0][d], map.columns[1][d], map.columns[2][d]};
        const Point size = {std::abs(row[0]), std::abs(row[1]), std::abs(row[2])};
        if (std::abs(map.offset[d] - centre[d] + dot(row, middle)) + dot(size, radius) >
            half[d] - margin[d]) {
          apply(map, d, centre, request.starts, coordinate.data());
          raise_excess(coordinate, centre[d], half[d] - margin[d], excess);
        }
      }
    }

    chosen.clear();
    starts.resize(0);
    scales.clear();
    for (std::size_t point = 0; point < n; ++point)
      if (excess[point] > 0) {
        chosen.push_back(point);
        starts.push_back(request.starts[point]);
        scales.push_back(request.scales[point]);
      }
    if (chosen.empty())
      return;
    general->trace(
        {starts, scales, request.time, request.stop_times, request.integrals, request.accuracy},
        near_boundary);
    for (std::size_t stop = 0; stop < maps.size(); ++stop)
      for (int c = 0; c < n_components; ++c) {
        const double *from = near_boundary.component(stop, model.dimension, c);
        double *to = paths.component(stop, model.dimension, c);
        for (const std::size_t point : chosen)
          to[point] = *from++;
      }
    for (const Paths::End &end : near_boundary.ends)
      paths.ends.emplace_back(end).path = chosen[end.path];
    for (const std::size_t path : near_boundary.slid)
      paths.slid.push_back(chosen[path]);
  }

  const Model &model;
  const std::unique_ptr<Tracer> general;
  Point centre = {};
  Point half = {};

  /// The request that the maps are for.
  std::vector<double> prepared;
  std::vector<AffineMap> maps;
  Paths at_stops;
  std::vector<AffineMap> waypoints;
  Point margin = {};

  std::vector<double> excess;
  std::vector<double> coordinate;
  std::vector<std::size_t> chosen;
  PointList starts;
  std::vector<double> scales;
  Paths near_boundary;
};

} // namespace

std::unique_ptr<Tracer> with_affine_shortcut(const Model &model, std::unique_ptr<Tracer> general) {
  const Traits &flow = model.velocity.traits;
  const bool applies = model.is_box && !model.geographic &&
                       (model.geometry->is_periodic() ? flow.uniform : flow.affine) &&
                       model.source.traits.uniform && model.reaction.traits.uniform &&
                       model.capacity.traits.uniform;
  return applies ? std::make_unique<AffineTracer>(model, std::move(general)) : std::move(general);
}

} // namespace adelm
