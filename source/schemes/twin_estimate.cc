#include <adelm/schemes/twin_scheme.h>

#include <adelm/parallel/collective.h>
#include <adelm/schemes/margin.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace adelm {

namespace {

// These guard the promise.
/// The multiple of the distance that the solution's own error in time may be.
constexpr double most_time_error = 4;
/// On the ratio of the twins' errors in time that their substeps estimate.
constexpr double safety_of_ratio = 2;
/// Where the twin has a sixth of the solution's error.
constexpr double margin_for_better_twin = 1.2;
/// Twins that part by this share of the solution in one step have not resolved it, whatever their
/// modes say.
constexpr double unresolved_share = 0.1;

/// The substeps' estimates add up as if nothing cancelled or faded, so their ratio ρ says more than
/// their size: the error is at most ρ/(1 − ρ) of the distance.
double error_in_time(const double own, const double of_twin, const double distance) {
  const double excess = of_twin - safety_of_ratio * own;
  const double multiple = excess > 0 ? safety_of_ratio * own / excess : most_time_error;
  return std::min(own, std::min(multiple, most_time_error) * distance);
}

/// What is left of earlier distances keeps its margin. It may have grown, or faded so that the new
/// part is at least what the tails of this step can cause.
double margin_with_earlier(const double margin, const double distance, const double tails,
                           const TwinMemory &earlier, const double growth) {
  if (!(distance > 0))
    return margin;
  if (earlier.margin > margin && earlier.distance > 0)
    return std::lerp(margin, earlier.margin, std::min(growth * earlier.distance / distance, 1.0));
  const double old_share = std::min(earlier.distance / distance, 1.0);
  const double new_share = std::clamp(std::pow(most_error_over_tails * tails / distance, 2),
                                      1 - old_share * old_share, 1.0);
  return std::sqrt(std::lerp(earlier.margin * earlier.margin, margin * margin, new_share));
}

} // namespace

double TwinScheme::carried_doubt(const RunState &state) {
  return state.twin ? state.twins.doubt
                    : state.statistics.estimated_error.value_or(0) * state.size.scale;
}

void TwinScheme::weigh_layers(Twins &twins, Estimate &found) const {
  const auto charge = [&](const NodalBoundary::Layer &layer, const double square) {
    CellError &error = twins.tails->errors[layer.cell];
    const int d = layer.face / 2;
    if (error.depth[d] > 0 || 10 * square > error.squares[d]) {
      error.decay[d] = 1;
      error.lean[d] = layer.face % 2 == 0 ? -1 : 1;
      error.depth[d] = layer.depth;
    }
    error.squares[d] += square;
    return square;
  };
  const NodalEquation &equation = twins.systems[0]->equation;
  const LayerMemory &memory = twins.tails->layers;
  const NodeArray values = equation.batches.spread(twins.evolutions[0].values);
  std::array<double, 2> squares = {};
  auto &[present, lost] = squares;
  for (const NodalBoundary::Layer &layer : equation.boundary.layers) {
    const double jump =
        std::abs(layer.value - values[layer.place]) + memory.lag_at(layer.cell, layer.face);
    present += charge(layer, layer.volume * jump * jump);
  }
  for (const LayerMemory::Loss &loss : memory.losses)
    lost += charge(loss.layer, found.growth * found.growth * loss.square());
  for (const auto &[key, drift] : twins.tails->inlets.drifts)
    lost += charge(drift.inlet, found.growth * found.growth * drift.square());
  global_sum(model.communicator, squares);
  found.of_layers = std::sqrt(present + lost);
  found.of_lost_layers = std::sqrt(lost);
}

TwinScheme::Estimate TwinScheme::estimate(Twins &twins, const RunState &state,
                                          const Allowance &allowed) {
  const Timings::Scope scope(context.timings, "indicators");
  auto &[solution, twin] = twins.evolutions;
  const NodalEquation &equation = twins.systems[0]->equation;
  const Space &space = equation.space;
  const double first_norm =
      equation.norm(solution.start.empty() ? solution.values : solution.start);
  Estimate found;
  found.growth = std::max(solution.most_growth(), model.conservative && first_norm > 0
                                                      ? std::min(solution.norm / first_norm, 2.0)
                                                      : 1);
  const TwinDistance distance = distance_between(
      space, solution.values, twins.systems[1]->equation.space, twin.values, found.of_cell);
  found.distance = distance.whole;
  found.norm = std::min(solution.largest_norm, twin.largest_norm + found.distance);
  twins.tails->explain(found.distance);
  found.margin =
      margin_of_twins(space.element.degree, least_singular_exponent(equation, twins.step.upper),
                      twins.tails->error_ratios(), distance);
  if (const double added = found.distance - found.growth * state.twins.distance; added > 0)
    found.margin = std::max(
        found.margin, std::numbers::sqrt2 * std::min(added / (unresolved_share * found.norm), 1.0));
  found.margin = margin_with_earlier(found.margin, found.distance, twins.tails->norm, state.twins,
                                     found.growth);
  found.of_time = error_in_time(solution.time_error, twin.time_error, found.distance);
  // Stability may hold an explicit twin to shorter substeps. The distance is then the solution's
  // error.
  found.later_margin = found.margin;
  if (solution.n_substeps < twin.n_substeps && solution.time_error > twin.time_error &&
      found.distance > 0)
    found.later_margin =
        std::max(found.margin,
                 std::min(found.margin + found.of_time / found.distance, margin_for_better_twin));
  for (CellError &error : twins.tails->errors)
    for (double &square : error.squares)
      square *= found.margin * found.margin;

  weigh_layers(twins, found);

  // No twin carries the doubt, so it is taken to grow as fast as anything can.
  found.new_doubt = doubt_of(twins, old_levels(state)[0]);
  found.doubt = found.growth * carried_doubt(state) + found.new_doubt;
  found.due =
      allowed.share_due * allowed.whole(std::max(found.norm - found.total(), found.norm / 2));
  return found;
}

} // namespace adelm
