#include <adelm/schemes/blended_scheme.h>

#include <adelm/parallel/collective.h>
#include <adelm/problem/survey.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <queue>

namespace adelm {

namespace {

/// The share of the domain's length over which the nodes come to rest.
constexpr double fade_length = 0.2;
/// A step moves the mesh by at most this share of that length, so that it cannot fold, and strains
/// it by at most this much.
constexpr double most_move = 0.15;
constexpr double most_strain = 0.5;
/// Guards the promise: the share of the tolerance that may fall between the nodes of both twins.
constexpr double share_for_peaks = 0.3;

} // namespace

BlendedScheme::BlendedScheme(Context &context) : PathScheme(context, SchemeKind::blended) {
  if (!model.is_box)
    fade_by_vertices();
}

// By the distance from the boundary along the edges of the trees.
void BlendedScheme::fade_by_vertices() {
  const CoarseMesh &mesh = model.geometry->trees().mesh;
  const CellMap map(model, *model.geometry);
  std::vector<std::vector<std::pair<int, double>>> edges(mesh.vertices.size());
  std::priority_queue<std::pair<double, int>, std::vector<std::pair<double, int>>, std::greater<>>
      front;
  for (int tree = 0; tree < model.geometry->n_trees(); ++tree) {
    const Point sides = map.size({tree}).sides;
    for (int corner = 0; corner < 1 << model.dimension; ++corner)
      for (int d = 0; d < model.dimension; ++d) {
        edges[mesh.cells[tree][corner]].emplace_back(mesh.cells[tree][corner ^ 1 << d], sides[d]);
        if (model.geometry->boundary_id(tree, 2 * d + (corner >> d & 1)) >= 0)
          front.emplace(0, mesh.cells[tree][corner]);
      }
  }
  const double length = fade_length * model.length() * model.metric({})[1];
  of_vertex.assign(mesh.vertices.size(), 1);
  for (; !front.empty(); front.pop())
    if (const auto [share, vertex] = front.top(); share < of_vertex[vertex]) {
      of_vertex[vertex] = share;
      for (const auto &[other, distance] : edges[vertex])
        front.emplace(std::nextafter(share + distance / length, 2.0), other);
    }
}

double BlendedScheme::share_at(const Point &x) const {
  const Region &box = model.geometry->bounding_box();
  double share = 1;
  if (model.is_box) {
    for (int d = 0; d < model.dimension; ++d)
      if (!model.periodic[d])
        share *= 1 - std::pow(2 * (x[d] - box.lower[d]) / model.extent(d) - 1, 4);
  } else {
    int tree = -1;
    Point xi = {};
    model.geometry->locate(1, single_point(x, 0).x, &tree, {&xi[0], &xi[1], &xi[2]});
    share = 0;
    for (int corner = 0; tree >= 0 && corner < 1 << model.dimension; ++corner) {
      double weight = of_vertex[model.geometry->trees().mesh.cells[tree][corner]];
      for (int d = 0; d < model.dimension; ++d)
        weight *= (corner >> d & 1) != 0 ? xi[d] : 1 - xi[d];
      share += weight;
    }
  }
  for (int d = 0; d < model.dimension; ++d) {
    const auto above = std::ranges::lower_bound(resting_planes[d], x[d]);
    const double distance =
        std::min(above == resting_planes[d].end() ? HUGE_VAL : *above - x[d],
                 above == resting_planes[d].begin() ? HUGE_VAL : x[d] - above[-1]);
    share *= -std::expm1(-std::pow(distance / (fade_length * model.extent(d)), 2));
  }
  for (const PointRate &source : model.point_sources) {
    double square = 0;
    for (int d = 0; d < model.dimension; ++d) {
      const double offset = (x[d] - source.position[d]) / model.extent(d);
      square += std::pow(
          model.periodic[d] ? std::sin(std::numbers::pi * offset) / std::numbers::pi : offset, 2);
    }
    share *= -std::expm1(-square / (fade_length * fade_length));
  }
  return share;
}

// The mesh is fine where the old solution was, and its nodes start from somewhere else.
double BlendedScheme::norm_of_outrun_peaks(const Snapshot &solution, const Interval step) const {
  const CellMap map(model, solution.mesh->geometry());
  const std::vector<Cell> &cells = solution.mesh->cells();
  PointList centres;
  for (const Cell &cell : cells)
    centres.push_back(map.point(cell, {0.5, 0.5, 0.5}));
  PointList flow = centres;
  model.with_fields([&] {
    model.velocity.evaluate(centres.at_time(std::midpoint(step.lower, step.upper)),
                            flow.write().data());
  });
  PointList probes;
  std::vector<double> volumes;
  for (std::size_t c = 0; c < cells.size(); ++c) {
    Point move = flow[c];
    for (int d = 0; d < model.dimension; ++d)
      move[d] *= share_at(centres[c]) * (step.upper - step.lower) / model.metric(centres[c])[d];
    if (const Point in_cells = map.to_unit_cube(cells[c], move); dot(in_cells, in_cells) <= 1)
      continue;
    volumes.push_back(map.size(cells[c]).volume);
    for (const double side : {-1.0, 0.0, 1.0}) {
      Point x = centres[c];
      for (int d = 0; d < model.dimension; ++d)
        x[d] += side * move[d];
      model.geometry->wrap(1, {&x[0], &x[1], &x[2]});
      probes.push_back(model.geometry->nearest_inside(x));
    }
  }
  const std::vector<double> values = solution.values_at(probes);
  double square = 0;
  for (std::size_t i = 0; i < volumes.size(); ++i) {
    const auto [least, largest] = std::minmax(values[3 * i], values[3 * i + 2]);
    square +=
        volumes[i] * std::pow(values[3 * i + 1] - std::clamp(values[3 * i + 1], least, largest), 2);
  }
  return std::sqrt(global_sum(model.communicator, square));
}

std::optional<double> BlendedScheme::plan(const RunState &state, const double latest) {
  const Interval rest = {state.statistics.time, latest};
  model.hold(rest);
  resting_planes = data.planes_of_data(rest, false);
  const PointList points = survey_points(model, 256);
  PointList flow = points;
  double pace = 0;
  for (const double time : survey_times(model.velocity, rest)) {
    model.with_fields([&] { model.velocity.evaluate(points.at_time(time), flow.write().data()); });
    for (std::size_t i = 0; i < points.size(); ++i)
      for (int d = 0; d < model.dimension; ++d)
        pace = std::max(pace, std::abs(flow.x[d][i]) / model.metric(points[i])[d] /
                                  (model.is_box ? model.extent(d) : model.length()));
  }
  double length = std::min({latest - rest.lower, most_move * fade_length / pace,
                            most_strain / largest_flow_rates(model, rest).gradient});
  const double negligible = share_for_peaks * context.settings.tolerance * state.size.scale;
  while (length > shortest_step(model, rest.lower) &&
         norm_of_outrun_peaks(*state.solution, {rest.lower, rest.lower + length}) > negligible)
    length /= 2;
  return fit_step(state, length, latest);
}

// So short a step keeps most of its mesh, as in the fixed frame.
Refinement BlendedScheme::mesh_for(const RunState &state, const Interval step,
                                   const Allowance & /*allowed*/) {
  return standing_mesh(state, step);
}

void BlendedScheme::conclude(Twins &twins, const double allowed_error, RunState &state) {
  propose_coarser(twins, allowed_error, state);
}

} // namespace adelm
