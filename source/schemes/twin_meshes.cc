#include <adelm/schemes/twin_scheme.h>

namespace adelm {

namespace {

/// Guards the promise: with this many nodes along each direction, they lie as close as the search
/// for narrow features assumes.
constexpr int least_nodes_per_side = 18;

// These only save time.
/// A coarser mesh aims at this share of the error, and must save this share of the cells.
constexpr double share_after_coarsening = 0.4;
constexpr double least_saving = 0.3;

} // namespace

Point TwinScheme::widest_slabs(const RunState &state) const {
  const int least = (least_nodes_per_side - 1) / degree_of(state) + 1;
  Point widths = {};
  for (int d = 0; d < model.dimension; ++d) {
    const double searched = model.length() * context.scales.stretch[d];
    widths[d] = model.extent(d) / std::round(least * std::max(model.extent(d) / searched, 1.0));
  }
  return widths;
}

SharedCells TwinScheme::coarsest(const RunState &state) const {
  const Point widths = widest_slabs(state);
  Point counts = {};
  for (int d = 0; d < model.dimension; ++d)
    counts[d] = model.extent(d) / widths[d];
  return data.coarsest(counts);
}

Refinement TwinScheme::standing_mesh(const RunState &state, const Interval step) {
  const Timings::Scope scope(context.timings, "mesh");
  const bool with_initial_value = state.statistics.step == 0 && !model.steady;
  planes = data.planes_of_data(step, with_initial_value);
  const bool has_proposal = state.proposal.mesh && state.proposal.scheme == kind;
  SharedCells mesh = has_proposal ? state.proposal.mesh : state.solution->mesh;
  if (!has_proposal && (state.statistics.step == 0 || (mesh->geometry().cuts() == nullptr &&
                                                       &mesh->geometry() != model.geometry.get())))
    mesh = coarsest(state);
  return data.resolving(std::move(mesh), planes, step, with_initial_value, degree_of(state));
}

void TwinScheme::propose_coarser(Twins &twins, const double allowed_error, RunState &state) {
  if (twins.step.upper >= model.end_time)
    return;
  const Timings::Scope scope(context.timings, "mesh");
  const CellList &mesh = *twins.systems[0]->equation.space.mesh;
  const SharedCells coarser = refinement_for(state).coarser(
      mesh, twins.tails->errors, std::pow(share_after_coarsening * allowed_error, 2),
      *coarsest(state));
  if (static_cast<double>(coarser->n_global_cells()) <
      (1 - least_saving) * static_cast<double>(state.proposal.mesh->n_global_cells()))
    state.proposal.mesh = coarser;
}

} // namespace adelm
