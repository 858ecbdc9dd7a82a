#include <adelm/schemes/collocation.h>

#include <adelm/collocation/node_arithmetic.h>
#include <adelm/parallel/collective.h>
#include <adelm/schemes/steady_checks.h>

namespace adelm {

Collocation::Collocation(Context &context, std::shared_ptr<const Space> space,
                         const MotionMaker &make_motion, const DataReading &reading)
    : context(context), batches(std::move(space)), motion(make_motion(batches)),
      equation(batches, *motion, reading), solver(equation, context.pulse) {}

// Lumping is not exact at hanging nodes, so it only corrects a mean that does without them.
NodeVector Collocation::join(const NodeArray &values) const {
  const NodeNumbering &numbering = batches.space.numbering;
  const auto mean = [&](NodeArray weighted, const NodeArray &weights) {
    multiply(weights, weighted);
    NodeVector sums = batches.assemble(weighted);
    const NodeVector totals = batches.assemble(weights);
    for (std::int32_t node = 0; node < numbering.n_owned; ++node)
      sums[node] = totals[node] > 0 ? sums[node] / totals[node] : 0;
    return sums;
  };
  if (batches.space.mesh->finest_level() == 0)
    return mean(values, equation.masses);
  NodeArray weights = equation.masses;
  for (std::size_t i = 0; i < weights.size(); ++i)
    if (!numbering.masters(batches.nodes[i]).empty())
      weights[i] = 0;
  NodeVector result = mean(values, weights);
  NodeArray rest = values;
  add_multiple(-1, batches.spread(result), rest.data());
  add_multiple(1, mean(rest, equation.masses), result.data());
  return result;
}

NodeArray Collocation::values_in_place(const TimeLevel &level) const {
  const Transport::Task task = {level.time, {level}, PathIntegrals::none, {}};
  NodeArray values = context.transport.carry(task, motion->places.x, {}).values[0];
  const Snapshot *old = level.snapshot.get();
  if (old == nullptr || old->degree > batches.element.degree ||
      !old->mesh->equals(*batches.space.mesh))
    project_rough_cells(
        batches,
        [&](const PartPoints &batch, double *result) {
          std::ranges::copy(context.transport.carry(task, batch.points, {}).values[0], result);
        },
        equation.fields.reading.accuracy, values);
  return values;
}

void Collocation::solve_steady(const double time, const SolverAccuracy accuracy,
                               Evolution &result) {
  equation.begin({time, time});
  check_sinks(equation);
  NodeVector &values = result.values = batches.space.zero_vector();
  const FixedNodes &fixed = equation.boundary.fixed;
  for (std::size_t i = 0; i < fixed.nodes.size(); ++i)
    values[fixed.nodes[i]] = fixed.values[i];
  solver.solve(std::numeric_limits<double>::infinity(), equation.load, values, accuracy);
  NodeVector residual;
  equation.find_residual(values, residual);
  result.fluxes = equation.fluxes(values, residual);
  result.norm = result.largest_norm = equation.norm(values);
}

std::unique_ptr<Motion> standing_nodes(const NodeBatches &batches) {
  return std::make_unique<Motion>(batches);
}

MassFluxes summed(MPI_Comm communicator, const MassFluxes &of_rank) {
  std::array sums = {of_rank.boundary, of_rank.source, of_rank.reaction, of_rank.divergence};
  global_sum(communicator, sums);
  return {sums[0], sums[1], sums[2], sums[3]};
}

} // namespace adelm
