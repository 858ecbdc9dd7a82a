#include <adelm/schemes/inlet_drift.h>

#include <algorithm>
#include <cmath>

namespace adelm {

namespace {

/// In crossings of a cell: how long an inlet that forgets nothing is charged for a steady state.
constexpr double steady_duration = 1e3;

/// At the inlet's node, in the unit cube.
double slope_of_last_mode(const NodeBatches &batches, const NodalBoundary::Layer &inlet,
                          const NodeArray &values) {
  const int p = batches.element.degree;
  const std::size_t stride = std::size_t{n_lanes} * power(p + 1, inlet.face / 2);
  const std::size_t first = inlet.place - inlet.face % 2 * p * stride;
  double mode = 0;
  for (int k = 0; k <= p; ++k)
    mode += batches.element.nodes_to_modes.entries[k][p] * values[first + k * stride];
  return mode * p * (p + 1) * std::sqrt(2 * p + 1);
}

/// Collective. The rates at which the nodes forget a uniform error.
NodeArray rates_of_forgetting(const NodalEquation &equation) {
  NodeVector rates = equation.advective_diagonal();
  for (std::size_t node = 0; node < equation.owned(rates).size(); ++node)
    rates[node] = equation.mass[node] > 0 ? rates[node] / equation.mass[node] : 0;
  return equation.batches.spread(rates);
}

} // namespace

void InletDrift::record(const NodalEquation &equation, const double elapsed,
                        const NodeArray &values) {
  const Model &model = equation.model;
  const NodeArray forgetting = rates_of_forgetting(equation);
  for (const NodalBoundary::Layer &inlet : equation.boundary.free_inlets) {
    const int d = inlet.face / 2;
    const double flow =
        std::abs(equation.terms.convection[d][inlet.place]) / equation.masses[inlet.place];
    const double duration = model.steady ? steady_duration / flow : elapsed;
    const double slope = slope_of_last_mode(equation.batches, inlet, values);
    Drift &drift = drifts[{inlet.face, inlet.place}];
    drift.inlet = inlet;
    // Implicit Euler, which is exact for a steady state.
    drift.present = (drift.present + duration * flow * slope) /
                    (1 + duration * std::max(forgetting[inlet.place], 0.0));
    // The wiggle of the last call may have gone only when the flow had passed a node.
    const double passing = std::abs(std::exchange(drift.slope, slope) - slope) *
                           std::min(elapsed * flow, 1.0 / equation.space.element.degree);
    drift.largest = std::max(drift.largest, std::abs(drift.present) + passing);
    const double side = equation.space.map.size(equation.space.cell(inlet.cell)).sides[d];
    drift.n_entered =
        std::min(drift.n_entered + duration * flow, model.length() * model.metric({})[1] / side);
  }
}

} // namespace adelm
