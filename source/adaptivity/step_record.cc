#include <adelm/adaptivity/step_record.h>

#include <adelm/parallel/collective.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace adelm {

std::string describe(const Limit limit) {
  switch (limit) {
  case Limit::refinement:
    return "the cells reached the finest level (Method/Maximum refinement)";
  case Limit::unknowns:
    return "the mesh reached its limit of unknowns (Method/Maximum unknowns, or the memory)";
  case Limit::step:
    return "the time step reached the smallest allowed";
  case Limit::tracer:
    return "the characteristics could not be traced accurately enough";
  default:
    return "earlier errors grew more than the run could make up for";
  }
}

StepPlan initial_plan(const Model &model, const Element &element) {
  return {&element, {model.start_time, {{model.start_time, nullptr}}, PathIntegrals::none, {}}};
}

double norm(const Space &space, const NodeVector &values) {
  double square = 0;
  CellArray at_points;
  CellArray weights;
  for (std::size_t c = 0; c < space.n_cells(); ++c) {
    space.evaluate(c, values, at_points);
    space.weights(c, weights);
    for (int i = 0; i < space.element.n_points; ++i)
      square += weights[i] * at_points[i] * at_points[i];
  }
  return std::sqrt(global_sum(space.communicator(), square));
}

void record_step(Context &context, const StepPlan &plan, const StepEquation &equation,
                 const StepEquation::Solution &solution, std::shared_ptr<Snapshot> snapshot,
                 RunState &state) {
  const Timings::Scope scope(context.timings, "statistics");
  const Space &space = equation.space;
  std::array<double, 3> sums = {};
  auto &[volume, mass, square] = sums;
  double least = std::numeric_limits<double>::infinity();
  double largest = -least;
  const auto enclose = [&](const std::span<const double> values) {
    for (const double value : values) {
      least = std::min(least, value);
      largest = std::max(largest, value);
    }
  };
  enclose(solution.values);
  CellArray values;
  CellArray weights;
  for (std::size_t c = 0; c < space.n_cells(); ++c) {
    space.evaluate(c, solution.values, values);
    space.weights(c, weights);
    enclose(std::span(values).first(space.element.n_points));
    for (int i = 0; i < space.element.n_points; ++i) {
      volume += weights[i];
      mass += weights[i] * values[i];
      square += weights[i] * values[i] * values[i];
    }
  }
  std::array<double, 2> extremes = {-least, largest};
  global_sum(space.communicator(), sums);
  global_max(space.communicator(), extremes);

  Statistics &statistics = state.statistics;
  statistics.step = plan.step() > 0 ? statistics.step + 1 : 0;
  statistics.step_size = plan.step() > 0 ? plan.task.time - statistics.time : 0;
  statistics.time = plan.task.time;
  statistics.cells = space.forest->n_global_cells();
  statistics.unknowns = space.numbering.n_global;
  statistics.degree = space.element.degree;
  statistics.time_order = std::min(plan.order, static_cast<int>(plan.task.levels.size()));
  statistics.iterations = solution.outcome.n_iterations;
  statistics.error.reset();
  statistics.norm = std::sqrt(square);
  statistics.mass = mass;
  statistics.min = -extremes[0];
  statistics.max = extremes[1];
  state.control.volume = volume;
  state.solution = std::move(snapshot);
}

void build_on_solution(RunState &state, const int n_levels) {
  state.levels.insert(state.levels.begin(), {state.statistics.time, state.solution});
  state.levels.resize(std::min<std::size_t>(state.levels.size(), n_levels));
  ++state.control.n_projections;
}

} // namespace adelm
