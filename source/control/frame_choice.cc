#include <adelm/control/frame_choice.h>

#include <adelm/fem/cell_map.h>
#include <adelm/parallel/collective.h>
#include <adelm/problem/data_in_time.h>
#include <adelm/problem/diffusivity.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>

namespace adelm {

namespace {

/// The cells that the solution must cross in a step. With a steady equation, the fixed frame needs
/// only a few solves for each. Given values that change make the cells as dear as otherwise, but
/// what spreads about as far as it travels still gains little from moving nodes.
constexpr double least_crossings = 1.5;
constexpr double least_crossings_if_steady = 4;
constexpr double many_crossings = 20;
/// A front is as wide as this many times √(εk), and takes a cell.
constexpr double width_of_front = 4;
/// The share of the tolerance from which a layer at the boundary needs cells of its own.
constexpr double share_for_layers = 0.3;

/// b and ε at some points.
struct LocalFlow {
  LocalFlow(const Model &model, const PointList &points, const double time) : velocity(points) {
    model.with_fields([&] {
      model.velocity.evaluate(points.at_time(time), velocity.write().data());
      diffusivity.emplace(model, points.at_time(time));
    });
  }

  double diffusivity_along(const int dimension, const Point &direction, const std::size_t i) const {
    double sum = 0;
    for (int a = 0; a < dimension; ++a)
      for (int b = 0; b < dimension; ++b)
        if (diffusivity->is_tensor() || a == b)
          sum += direction[a] * diffusivity->entry(a, b)[i] * direction[b];
    return std::max(sum, 0.0);
  }

  PointList velocity;
  std::optional<Diffusivity> diffusivity;
};

/// A source would sweep through the moving mesh.
bool may_travel(const Model &model, const Interval step) {
  return !model.velocity.traits.zero &&
         (model.source.traits.uniform || is_zero_in(model, model.source, step));
}

PointList centres_of(const CellMap &map, const std::vector<Cell> &cells) {
  PointList centres;
  for (const Cell &cell : cells)
    centres.push_back(map.point(cell, {0.43, 0.57, 0.47}));
  return centres;
}

/// How far the flow goes in a time: in the widths that diffusion gives a front, and in cells that
/// are no narrower.
struct Crossings {
  double of_front;
  double of_cells;
};

Crossings crossings_of(const Model &model, const CellMap &map, const Cell &cell,
                       const PointList &centres, const LocalFlow &flow, const std::size_t c,
                       const double length) {
  const Point b = flow.velocity[c];
  const double square = dot(b, b);
  const double reach = std::sqrt(flow.diffusivity_along(model.dimension, b, c) * length);
  const double of_front =
      square > 0 ? std::min(square * length / (width_of_front * reach), 1e3) : 0;
  Point way = b;
  for (int d = 0; d < model.dimension; ++d)
    way[d] *= length / model.metric(centres[c])[d];
  way = map.to_unit_cube(cell, way);
  return {of_front, std::min(std::sqrt(dot(way, way)), of_front)};
}

/// The mean is weighted by the variation of the solution, and is that of a new front if there is
/// none. Each cell counts `per_cell` times.
double crossings(const Model &model, const Snapshot &solution, const Interval step,
                 const double per_cell) {
  const CellMap map(model, solution.mesh->geometry());
  const std::vector<Cell> &cells = solution.mesh->cells();
  const PointList centres = centres_of(map, cells);
  const double length = step.upper - step.lower;
  std::array<double, 4> sums = {};
  for (const double share : {0.2, 0.7}) {
    const LocalFlow flow(model, centres, step.lower + share * length);
    for (std::size_t c = 0; c < cells.size(); ++c) {
      const auto [of_front, of_cells] =
          crossings_of(model, map, cells[c], centres, flow, c, length);
      double variation = 0;
      for (const double coefficient : solution.record(c).subspan(Snapshot::n_notes + 1))
        variation += coefficient * coefficient;
      const double volume = map.size(cells[c]).volume;
      sums[0] += volume * variation;
      sums[1] += volume * variation * std::min(per_cell * of_cells, of_front);
      sums[2] += volume * (1e-12 * std::pow(solution.coefficients(c)[0], 2) + 1e-200);
      sums[3] += volume * (1e-12 * std::pow(solution.coefficients(c)[0], 2) + 1e-200) * of_front;
    }
  }
  global_sum(model.communicator, sums);
  return (sums[1] + sums[3]) / (sums[0] + sums[2]);
}

/// Points on the boundary, two to a face.
struct BoundarySamples {
  BoundarySamples(const Model &model, const CellList &mesh) {
    const CellMap map(model, mesh.geometry());
    for (const Cell &cell : mesh.cells())
      for (int face = 0; face < 2 * model.dimension; ++face)
        if (const int id = map.boundary_id(cell, face); id >= 0) {
          const Grid grid = Grid(model.dimension, std::array{0.21, 0.79}).with(face / 2, face % 2);
          map.append_points(cell, grid, points);
          const FaceMetric metric = map.face_metric(cell, face, grid);
          normals.insert(normals.end(), metric.normals.begin(), metric.normals.end());
          for (const double area : metric.areas)
            areas.push_back(area / grid.size());
          ids.resize(points.size(), id);
          slacks.resize(points.size(), map.geometry.facet_slack(cell.tree, face));
        }
  }

  PointList points;
  std::vector<Point> normals;
  std::vector<double> areas;
  std::vector<int> ids;
  std::vector<double> slacks;
};

/// Values that are given at an outlet and change in time may be just what the flow brings there.
struct OutletSamples {
  /// Collective. The square of the norm of the layers at a time.
  double mismatch(Context &context, const RunState &state, const double time) const {
    const double accuracy = context.settings.tolerance;
    const Transport::Task task = {
        time,
        {{state.statistics.time, state.solution}},
        PathIntegrals::reaction_and_source,
        {accuracy, accuracy, accuracy, accuracy * state.size.scale / std::sqrt(state.size.volume)}};
    const std::vector<double> &brought =
        context.transport.carry(task, points, std::vector<double>(points.size(), 0.1)).values[0];
    double square = 0;
    for (std::size_t i = 0; i < brought.size(); ++i)
      square += volumes[i] * std::pow(given[i] - brought[i], 2);
    return global_sum(context.model.communicator, square);
  }

  PointList points;
  std::vector<double> given;
  std::vector<double> volumes;
};

} // namespace

// A jump Δ at a wall leaves a layer with the norm Δ√ℓ. At an inlet it becomes a front, which
// diffusion shifts by ε/b.
bool has_layers(Context &context, const RunState &state, const Interval step, const double quick) {
  const Model &model = context.model;
  const BoundarySamples samples(model, *state.solution->mesh);
  const std::size_t n = samples.points.size();
  const double length = step.upper - step.lower;
  const LocalFlow flow(model, samples.points, std::midpoint(step.lower, step.upper));
  std::vector<double> reaches(n);
  PointList probes = samples.points;
  for (std::size_t i = 0; i < n; ++i) {
    reaches[i] = std::sqrt(flow.diffusivity_along(model.dimension, samples.normals[i], i) * length);
    Point inner = samples.points[i];
    for (int d = 0; d < model.dimension; ++d)
      inner[d] -= reaches[i] * samples.normals[i][d] / model.metric(inner)[d];
    probes.push_back(inner);
  }
  const std::vector<double> values = state.solution->values_at(probes);
  const double soon = step.lower + 0.05 * length;
  std::vector<double> given(n);
  double *const first = given.data();
  model.with_fields([&] {
    model.boundary_value.evaluator->evaluate(
        {n, samples.points.read(), soon, nullptr, samples.ids.data()}, &first);
  });

  std::array<double, 3> squares = {};
  auto &[of_layers, of_outlets, of_solution] = squares;
  OutletSamples outlets;
  for (std::size_t i = 0; i < n; ++i) {
    const double outward = dot(flow.velocity[i], samples.normals[i]);
    const double reach = reaches[i];
    const bool enters = is_inflow(flow.velocity[i], samples.normals[i], samples.slacks[i], 0);
    const bool is_given = model.conditions.at(samples.ids[i], enters) == Condition::value;
    const double jump = (is_given ? given[i] : values[i]) - values[enters && is_given ? i : n + i];
    if (!std::isfinite(jump) || reach == 0)
      continue;
    const double depth = std::min(reach, reach * reach / (std::abs(outward) * length));
    if (is_given)
      of_solution +=
          samples.areas[i] * given[i] * given[i] * (enters ? std::abs(outward) * length : depth);
    if (is_given && depth < quick * outward)
      continue;
    if (is_given && outward * length > reach) {
      of_outlets += samples.areas[i] * jump * jump * depth;
      outlets.points.push_back(samples.points[i]);
      outlets.given.push_back(given[i]);
      outlets.volumes.push_back(samples.areas[i] * depth);
    } else if (is_given || outward * length > reach || enters) {
      of_layers +=
          samples.areas[i] * jump * jump * (enters && is_given ? depth * depth / reach : depth);
    }
  }
  global_sum(model.communicator, squares);
  const double scale = context.settings.reference_scale
                           ? state.size.scale
                           : std::max(state.size.scale, std::sqrt(of_solution));
  const double room =
      std::pow(share_for_layers * context.settings.tolerance * scale, 2) - of_layers;
  return room < 0 || (of_outlets > room && (model.boundary_value.traits.steady ||
                                            outlets.mismatch(context, state, soon) > room));
}

bool crosses_many_cells(const Context &context, const CellList &mesh, const Interval step) {
  const Model &model = context.model;
  if (!may_travel(model, step))
    return false;
  const CellMap map(model, mesh.geometry());
  const PointList centres = centres_of(map, mesh.cells());
  model.hold({step.lower, step.lower});
  const LocalFlow flow(model, centres, step.lower);
  const double length = step.upper - step.lower;
  int n_crossed_often = 0;
  for (std::size_t c = 0; c < centres.size(); ++c)
    n_crossed_often +=
        crossings_of(model, map, mesh.cells()[c], centres, flow, c, length).of_cells >
                many_crossings
            ? 1
            : 0;
  return 2 * global_sum(model.communicator, n_crossed_often) >
         static_cast<double>(mesh.n_global_cells());
}

bool travels_far(const Context &context, const RunState &state, const Interval step) {
  const Model &model = context.model;
  if (!may_travel(model, step))
    return false;
  if (model.dimension == 3 || !model.velocity.traits.steady || !model.diffusivity.traits.steady)
    return crossings(model, *state.solution, step, 1) >= least_crossings;
  const double per_cell =
      model.boundary_value.traits.steady ? 1 : least_crossings_if_steady / least_crossings;
  return crossings(model, *state.solution, step, per_cell) >= least_crossings_if_steady;
}

} // namespace adelm
