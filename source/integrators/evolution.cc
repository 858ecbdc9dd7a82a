#include <adelm/integrators/evolution.h>

#include <adelm/integrators/exponential.h>
#include <adelm/integrators/reversals.h>
#include <adelm/integrators/runge_kutta.h>
#include <adelm/problem/data_in_time.h>

namespace adelm {

void Integration::impose_given_values() {
  const FixedNodes &fixed = equation.boundary.fixed;
  for (std::size_t i = 0; i < fixed.nodes.size(); ++i)
    if (const std::int32_t node = fixed.nodes[i]; node < equation.space.numbering.n_owned) {
      evolution.fluxes.boundary +=
          equation.mass_at(node) * (fixed.values[i] - evolution.values[node]);
      evolution.values[node] = fixed.values[i];
    }
}

void Integration::note_norm(const double norm) {
  evolution.norm = norm;
  evolution.largest_norm = std::max(evolution.largest_norm, norm);
}

void integrate(Integration &integration) {
  NodalEquation &equation = integration.equation;
  const Model &model = equation.model;
  Evolution &evolution = integration.evolution;
  std::vector<const Coefficient *> fields = model.coefficients_in_time();
  if (equation.motion.follows_flow())
    std::erase(fields, &model.velocity);
  std::vector<double> ends = breaks_in(model, fields, integration.step);
  ends.push_back(integration.step.upper);
  if (!equation.motion.follows_flow()) {
    double start = integration.step.lower;
    for (const double end : std::vector(ends))
      std::ranges::copy(reversals_in(model, {std::exchange(start, end), end}),
                        std::back_inserter(ends));
    std::ranges::sort(ends);
    ends.erase(std::unique(ends.begin(), ends.end()), ends.end());
  }

  RungeKutta runge_kutta(integration);
  for (double start = integration.step.lower; const double end : ends) {
    // The capacity may jump at a break, which keeps u in the one form and m u in the other.
    const NodeVector old_mass = model.capacity.traits.steady ? NodeVector() : equation.mass;
    const bool is_first = start == integration.step.lower;
    const double before = is_first ? 0 : equation.mass_of(evolution.values);
    equation.begin({start, end});
    if (!is_first && !model.conservative)
      evolution.fluxes.divergence += equation.mass_of(evolution.values) - before;
    for (std::size_t node = 0;
         !is_first && model.conservative && node < equation.owned(old_mass).size(); ++node)
      evolution.values[node] *= equation.mass[node] > 0 ? old_mass[node] / equation.mass[node] : 1;

    // A value that is given on a coarse cell says nothing about the norm of the solution.
    if (is_first)
      integration.note_norm(equation.norm(evolution.values));
    integration.impose_given_values();
    if (integration.observer != nullptr)
      integration.observer->record(start, evolution.values);
    if (equation.is_steady() && integration.accuracy.highest_order >= exponential_order &&
        cost_of_exponential(integration, end - start) < runge_kutta.cost_if_explicit(end - start))
      advance_by_exponential(integration, {start, end});
    else
      runge_kutta.advance({start, end});
    if (evolution.has_overflowed())
      return;
    start = end;
  }
}

} // namespace adelm
