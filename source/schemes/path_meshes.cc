#include <adelm/schemes/path_meshes.h>

#include <adelm/parallel/collective.h>
#include <adelm/problem/diffusivity.h>
#include <adelm/problem/survey.h>
#include <adelm/schemes/step_record.h>

#include <algorithm>
#include <cmath>

namespace adelm {

namespace {

/// Step 0 is never built on, so it need not be more accurate than this, nor have more cells than
/// these for each direction, and for each narrow feature.
constexpr double finest_sketch = 1e-4;
constexpr std::int64_t cells_of_sketch = 750;
constexpr std::int64_t cells_of_feature = 50;
constexpr double accuracy_of_norm = 0.1;
/// A slender box starts with at most so many times more slabs along than across, by dimension.
constexpr std::array<double, 4> most_slenderness = {1, 1, 8, 2};

} // namespace

Point diffusion_units(const Model &model) {
  if (model.diffusivity.n_components == 1)
    return {1, 1, 1};
  const PointList points = survey_points(model, 16);
  Point units = {1, 1, 1};
  model.hold({model.start_time, model.start_time});
  model.with_fields([&] {
    const Diffusivity values(model, points.at_time(model.start_time));
    for (int d = 0; d < model.dimension; ++d)
      units[d] =
          std::sqrt(*std::max_element(values.entry(d, d), values.entry(d, d) + points.size()));
  });
  return std::ranges::min(units) > 0 ? units : Point{1, 1, 1};
}

PathMeshes::PathMeshes(Context &context, const int degree)
    : element(Element::of(context.model.dimension, degree)),
      limits(context.model, context.settings, degree), context(context), data(context, limits) {}

Point PathMeshes::n_slabs(const Point &lengths) const {
  const int dimension = element.dimension;
  const int least = dimension == 1 ? 16 : element.degree >= (dimension == 2 ? 4 : 3) ? 4 : 8;
  const double shortest = std::ranges::min(std::span(lengths).first(dimension));
  Point counts = {};
  for (int d = 0; d < dimension; ++d)
    counts[d] = least * std::min(lengths[d] / shortest, most_slenderness[dimension]);
  return counts;
}

MeshBuilder PathMeshes::sketch(const StepPlan &plan, const RunState &state,
                               const double tolerance) {
  const SharedCells first = data.coarsest(n_slabs({1, 1, 1}));
  MeshLimits smaller = limits;
  smaller.most_cells = std::min(
      limits.most_cells,
      first->n_global_cells() +
          element.dimension *
              (cells_of_sketch + cells_of_feature * std::ssize(context.scales.of_initial_value)));
  // To count the cells that balancing adds costs more than to have them, except in 3D.
  if (element.dimension < 3)
    smaller.spare_cells = limits.most_cells - smaller.most_cells;
  return {context,
          plan,
          Witnesses(context, plan, {state.statistics.time, state.solution}, {}),
          first,
          smaller,
          [=](const double norm, double) { return std::pow(tolerance * norm, 2); },
          data.given_planes()};
}

double PathMeshes::norm_of(const StepPlan &plan, const RunState &state) {
  const MeshBuilder builder = sketch(plan, state, accuracy_of_norm);
  return builder.norm - 2 * builder.foreseen_error;
}

MeshBuilder PathMeshes::build(const StepPlan &plan, const RunState &state,
                              const Witnesses::Thresholds &thresholds, MeshBuilder::Budget budget) {
  const Model &model = context.model;
  if (!coarsest) {
    const Point units = diffusion_units(model);
    Point lengths = {};
    for (int d = 0; d < model.dimension; ++d)
      lengths[d] =
          model.extent(d) * model.metric(model.geometry->bounding_box().lower)[d] / units[d];
    coarsest = data.coarsest(n_slabs(lengths));
    model.hold({plan.task.levels.back().time, plan.task.time});
  }
  return {context,
          plan,
          Witnesses(context, plan, {state.statistics.time, state.solution}, thresholds),
          coarsest,
          limits,
          std::move(budget),
          data.given_planes()};
}

void PathMeshes::start(RunState &state) {
  const Model &model = context.model;
  const Settings &settings = context.settings;
  const double tolerance = std::max(settings.tolerance, finest_sketch);
  state.levels = {{model.start_time, nullptr}};
  model.hold({model.start_time, model.start_time});
  const StepPlan plan = initial_plan(model, element);
  MeshBuilder builder = sketch(plan, state, tolerance);
  builder.finish();

  const std::shared_ptr<const Space> space = context.spaces.on(builder.mesh.list, element.degree);
  const Timings::Scope scope(context.timings, "linear systems");
  const StepEquation equation(*space, builder.mesh.samples, model.start_time,
                              StepEquation::Terms::projection, context.pulse);
  const StepEquation::Solution solution = equation.solve({0, 1e-2 * tolerance});
  record_step(context, plan, equation, solution, space->snapshot(solution.values), state);
  state.statistics.estimated_error = 0;
  if (settings.reference_scale)
    state.size.scale = *settings.reference_scale * std::sqrt(state.size.volume);
  else if (!model.steady)
    state.size.scale = std::max(state.size.scale, builder.norm - builder.foreseen_error);
}

} // namespace adelm
