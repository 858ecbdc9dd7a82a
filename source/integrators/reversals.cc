#include <adelm/integrators/reversals.h>

#include <adelm/fem/cell_map.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace adelm {

namespace {

constexpr int n_intervals = 32;
/// As a share of the run. After that long, the inflow is more than rounding.
constexpr double half_width = 1e-7;

/// A few points of one boundary.
class BoundaryProbes {
public:
  BoundaryProbes(const Model &model, const int id) : model(model) {
    const CellMap map(model, *model.geometry);
    std::vector<std::pair<Cell, int>> faces;
    for (int tree = 0; tree < model.geometry->n_trees(); ++tree)
      for (int face = 0; face < 2 * model.dimension; ++face)
        if (model.geometry->boundary_id(tree, face) == id)
          faces.emplace_back(Cell{tree}, face);
    for (std::size_t i = 0; i < faces.size(); i += faces.size() / 3 + 1) {
      const auto &[cell, face] = faces[i];
      const Grid grid = Grid(model.dimension, std::array{0.21, 0.79}).with(face / 2, face % 2);
      map.append_points(cell, grid, points);
      std::ranges::copy(map.face_metric(cell, face, grid).normals, std::back_inserter(normals));
    }
  }

  /// The share of the points at which the flow enters.
  double share_entering(const double time) const {
    PointList flow = points;
    model.with_fields([&] { model.velocity.evaluate(points.at_time(time), flow.write().data()); });
    double n = 0;
    for (std::size_t i = 0; i < normals.size(); ++i)
      n += is_inflow(flow[i], normals[i], 0, 0) ? 1 : 0;
    return n / static_cast<double>(normals.size());
  }

private:
  const Model &model;
  PointList points;
  std::vector<Point> normals;
};

} // namespace

std::vector<double> reversals_in(const Model &model, const Interval span) {
  const double margin = half_width * model.duration();
  const Interval inner = {span.lower + 3 * margin, span.upper - 3 * margin};
  std::vector<double> times;
  if (model.velocity.traits.steady || !model.has_diffusion() || inner.upper <= inner.lower)
    return times;
  for (const int id : model.geometry->boundary_ids()) {
    if (model.conditions.at(id, true) == model.conditions.at(id, false))
      continue;
    const BoundaryProbes probes(model, id);
    const auto time_at = [&](const double i) {
      return std::lerp(inner.lower, inner.upper, i / n_intervals);
    };
    double before = probes.share_entering(inner.lower);
    for (int i = 1; i <= n_intervals; ++i) {
      const double after = probes.share_entering(time_at(i));
      if (std::exchange(before, after) != 0 || after != 1)
        continue;
      Interval turn = {time_at(i - 1), time_at(i)};
      for (double width = turn.upper - turn.lower; width > margin; width /= 2) {
        const double middle = std::midpoint(turn.lower, turn.upper);
        (probes.share_entering(middle) == 0 ? turn.lower : turn.upper) = middle;
      }
      if (probes.share_entering(turn.upper + margin) == 1)
        times.insert(times.end(), {turn.lower - margin, turn.upper + margin});
    }
  }
  return times;
}

} // namespace adelm
