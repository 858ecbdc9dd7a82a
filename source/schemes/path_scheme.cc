#include <adelm/schemes/path_scheme.h>

#include <adelm/problem/survey.h>
#include <adelm/schemes/margin.h>
#include <adelm/schemes/path_degree.h>

#include <algorithm>
#include <cmath>

namespace adelm {

namespace {

// These guard the promise.
/// The twin's paths are this much less accurate, so that their errors show in the distance.
constexpr double twin_looseness = 8;
/// The search for narrow features assumes samples a twelfth of the domain apart, and the stages of
/// a substep are at most half of it apart.
constexpr double substeps_per_crossing = 6;

// These only save time.
constexpr double share_for_paths = 0.01;
/// The accuracy of interpolated paths over the tolerance: where they only shape diffusion, which is
/// a small part of what happens, and where they also carry the mass or meet data.
constexpr double for_shape = 0.5;
constexpr double for_places = 0.3;
constexpr int most_halvings = 30;
/// The margin that a mesh from samples counts on.
constexpr double expected_margin = 0.7;

bool meets_data(const Model &model) {
  return !(model.diffusivity.traits.uniform && model.reaction.traits.uniform &&
           model.source.traits.uniform && model.capacity.traits.uniform);
}

} // namespace

PathScheme::PathScheme(Context &context, const SchemeKind kind)
    : TwinScheme(context, kind), tracer(make_adaptive_tracer(model, context.scales)),
      units(diffusion_units(model)),
      meshes(context, std::min(first_degree, twin_degree(first_degree))) {}

TraceAccuracy PathScheme::trace_accuracy(const RunState &state) const {
  // The conservative form differentiates the paths for their volumes.
  const double tolerance = context.settings.tolerance * state.outputs.tightening *
                           state.proposal.time_tightening * (model.conservative ? 0.1 : 1);
  const double typical_value =
      std::max(state.size.scale / std::sqrt(state.size.volume), 1e-6 * context.scales.forcing);
  return {std::min(share_for_paths * tolerance, 1e-3), 1e-3 * tolerance, 0.1 * tolerance,
          0.1 * tolerance * typical_value};
}

double PathScheme::fit_step(const RunState &state, double length, const double latest) {
  const double now = state.statistics.time;
  const double accuracy = std::min(
      context.settings.tolerance * state.outputs.tightening * state.proposal.time_tightening *
          (model.conservative || meets_data(model) ? for_places : for_shape),
      0.02);
  for (int n = 0;; ++n, length = (span.upper - now) / 2) {
    span = {now, end_of_even_step(now, std::max(length, shortest_step(model, now)), latest)};
    // Nodes that only follow a share of their paths may take any way.
    const std::optional<int> degree =
        fade() ? 2 : degree_of_paths(context, *tracer, span, accuracy);
    path_degree = degree.value_or(2);
    if (degree || n == most_halvings)
      return span.upper;
  }
}

Refinement PathScheme::mesh_for(const RunState &state, const Interval step,
                                const Allowance &allowed) {
  const FlowRates flow = largest_flow_rates(model, step, units);
  substep_limit =
      meets_data(model) ? model.length() / (substeps_per_crossing * flow.speed) : HUGE_VAL;
  planes = data.given_planes();
  const TimeLevel latest = {step.lower, state.solution};
  const StepPlan plan = {&meshes.element,
                         {step.upper,
                          {state.statistics.step == 0 ? state.levels[0] : latest},
                          PathIntegrals::reaction_and_source,
                          trace_accuracy(state)}};
  const double factor = state.proposal.mesh_tightening / expected_margin;
  const double per_cell =
      std::pow(aim_of(state, allowed, 0), 2) / static_cast<double>(state.statistics.cells);
  const Witnesses::Thresholds thresholds = {1e-2 * per_cell, 0, flow.strain * plan.step()};
  if (state.proposal.mesh && state.proposal.scheme == kind &&
      state.proposal.end_time == step.upper) {
    escapes = Witnesses(context, plan, latest, thresholds).escapes;
    return {state.proposal.mesh};
  }
  const MeshBuilder builder = meshes.build(plan, state, thresholds, [&](const double norm, double) {
    return std::pow(
        factor * aim_of(state, allowed.after_fading(norm, norm, context.scales.growth), norm), 2);
  });
  escapes = builder.witnesses.escapes;
  return {builder.mesh.list, builder.limit};
}

std::shared_ptr<Collocation> PathScheme::system_on(std::shared_ptr<const Space> space,
                                                   const bool is_twin, const DataReading &reading,
                                                   const RunState &state) {
  PathMotion::Plan plan = {span, is_twin && path_degree > 2 ? path_degree - 1 : path_degree,
                           trace_accuracy(state), fade()};
  plan.accuracy.position *= is_twin ? twin_looseness : 1;
  const auto follow = [&](const NodeBatches &batches) {
    const Timings::Scope scope(context.timings, "tracing");
    return std::make_unique<PathMotion>(batches, *tracer, plan);
  };
  return std::make_shared<Collocation>(context, std::move(space), follow, reading);
}

NodeArray PathScheme::old_values(const Collocation &system, const TimeLevel &level) {
  const auto &motion = static_cast<const PathMotion &>(*system.motion);
  const Transport::Task task = {span.upper, {level}, PathIntegrals::none, motion.plan.accuracy};
  NodeArray values = context.transport.values_at_feet(task, motion.paths).values[0];
  const auto carried = [&](const PartPoints &batch, double *result) {
    Paths paths;
    model.with_fields([&] {
      const Timings::Scope scope(context.timings, "tracing");
      tracer->trace({batch.points,
                     batch.scales,
                     span.upper,
                     {&span.lower, 1},
                     PathIntegrals::none,
                     task.accuracy,
                     {},
                     static_cast<bool>(motion.plan.fade)},
                    paths);
    });
    for (std::size_t i = 0; motion.plan.fade && i < batch.points.size(); ++i)
      for (int d = 0; d < model.dimension; ++d) {
        double &foot = paths.stops[0].feet.x[d][i];
        foot = std::lerp(batch.points.x[d][i], foot, motion.plan.fade(batch.points[i]));
      }
    std::ranges::copy(context.transport.values_at_feet(task, std::move(paths)).values[0], result);
  };
  project_rough_cells(system.batches, carried, system.equation.fields.reading.accuracy, values);
  return values;
}

// The next mesh from samples learns by how much this one was off.
void PathScheme::conclude(Twins & /*twins*/, const double /*allowed_error*/, RunState &state) {
  Proposal &proposal = state.proposal;
  const bool had_room = state.statistics.estimated_error < 0.3 * context.settings.tolerance;
  proposal.mesh_tightening = std::clamp(proposal.mesh_tightening * (proposal.n_passes > 0 ? 0.5
                                                                    : had_room            ? 1.25
                                                                                          : 1),
                                        0.01, 4.0);
  proposal.mesh = nullptr;
}

} // namespace adelm
