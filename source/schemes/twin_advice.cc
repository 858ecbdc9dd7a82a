#include <adelm/schemes/twin_scheme.h>

#include <adelm/schemes/margin.h>

#include <algorithm>
#include <cmath>

namespace adelm {

namespace {

// These only save time.
/// A new mesh aims below what it must reach, since a further pass costs more than a finer mesh.
constexpr double aimed_share = 0.65;
/// Beyond this share of the whole, even a small error of the mesh is worth a finer one.
constexpr double most_used_by_earlier = 0.9;
/// Substeps that are tightened further only add rounding errors.
constexpr double tightest_substeps = 1e-6;

} // namespace

double TwinScheme::increment_of(const Allowance &allowed, const double norm) {
  return allowed.whole(norm) * std::max(allowed.share_of_run / 2, least_increment);
}

double TwinScheme::aim_of(const RunState &state, const Allowance &allowed, const double norm) {
  const double due = allowed.share_due * allowed.whole(norm);
  const double carried = state.twins.margin * state.twins.distance + carried_doubt(state);
  return aimed_share * std::max(increment_of(allowed, norm), due - 0.7 * carried);
}

bool TwinScheme::refine(Twins &twins, const double goal, RunState &state) {
  const Timings::Scope scope(context.timings, "mesh");
  const Space &space = twins.systems[0]->equation.space;
  const Refinement finer =
      refinement_for(state).finer(*space.mesh, twins.tails->errors, goal * goal);
  if (finer.limit != Limit::none)
    state.limit = finer.limit;
  if (!finer.mesh)
    return false;
  // A degree that was lowered for a large coarse mesh is worth more than twice its cells.
  if (!context.settings.degree && space.element.degree < highest_degree - 1 &&
      finer.mesh->n_global_cells() > 2 * space.mesh->n_global_cells())
    state.proposal.degree = space.element.degree + 2;
  else
    state.proposal.mesh = finer.mesh;
  return true;
}

// The distance has three sources: this mesh, these substeps and earlier steps. If it is not plain
// which, a third solution of the twin's degree tells, which is like the first in all else.
bool TwinScheme::advise(Twins &twins, const Estimate &found, const Allowance &allowed,
                        RunState &state) {
  const double of_twins = found.margin * found.distance + found.of_time;
  const double of_substeps = found.margin * twins.evolutions[1].time_error;
  const double carried = found.growth * state.twins.margin * state.twins.distance;
  double of_mesh = of_twins;
  double of_rest = 0;
  const bool is_late = state.proposal.n_passes > 0 && state.proposal.n_passes % 4 == 0;
  if (kind != SchemeKind::steady &&
      ((of_twins < 3 * carried && carried > 0.3 * found.due) || of_substeps > 0.5 * of_twins ||
       (is_late && !twins.systems[1]->equation.is_steady()))) {
    Collocation &system = *twins.systems[1];
    const Space &space = twins.systems[0]->equation.space;
    Evolution third;
    Allowance known = allowed;
    known.scale = std::max(known.scale, known.is_scale_given ? 0 : found.norm);
    evolve(system, old_levels(state)[0], twins.step, time_accuracy(state, known, false), nullptr,
           third);
    const auto distance_from = [&](const Space &own, NodeVector &values) {
      std::vector<double> of_cell;
      return found.margin *
             distance_between(own, values, system.equation.space, third.values, of_cell).whole;
    };
    of_mesh = distance_from(space, twins.evolutions[0].values);
    of_rest = distance_from(system.equation.space, twins.evolutions[1].values);
  }

  // On moving nodes no convection spreads the error of the mesh, so the rest is that of the paths.
  if (const double most = most_error_over_tails * found.margin * twins.tails->norm;
      kind == SchemeKind::moving && !model.velocity.traits.uniform && of_mesh > most) {
    of_rest = std::hypot(of_rest, std::sqrt(of_mesh * of_mesh - most * most));
    of_mesh = most;
  }

  bool is_changed = false;
  const bool is_new = of_rest > 1.5 * std::max(carried, found.margin * state.twins.distance);
  if (of_rest > 0.4 * found.due && (of_substeps > 0.3 * of_rest || is_new) &&
      state.proposal.time_tightening > (carried > 0 ? 1e3 : 1) * tightest_substeps) {
    state.proposal.time_tightening *=
        std::exp2(std::floor(std::log2(std::clamp(0.25 * found.due / of_rest, 0.02, 0.25))));
    of_rest = std::min(of_rest, std::max(carried, 0.3 * found.due));
    is_changed = true;
  }
  const double room = std::max(found.due - found.doubt, 0.0);
  const double goal =
      std::max(increment_of(allowed, found.norm),
               std::sqrt(std::max(room * room - of_rest * of_rest, 0.0)) - 0.3 * of_rest);
  const double own = std::hypot(of_mesh, found.of_layers);
  // What is due only steers, so it is not worth a mesh that earlier errors dwarf.
  const double negligible =
      std::max(increment_of(allowed, found.norm),
               found.total() < most_used_by_earlier * allowed.whole(found.norm) ? of_rest / 3 : 0);
  if (own > negligible && (own > goal || !is_changed)) {
    const double share = aimed_share * std::min(goal / own, 0.8);
    is_changed =
        refine(twins, share * std::hypot(found.margin * found.distance, found.of_layers), state) ||
        is_changed;
  }
  return is_changed;
}

} // namespace adelm
