#include <adelm/integrators/runge_kutta.h>

#include <adelm/collocation/node_arithmetic.h>
#include <adelm/errors.h>
#include <adelm/parallel/collective.h>

#include <algorithm>
#include <cmath>

namespace adelm {

namespace {

/// The explicit method is stable in a half disc of this radius.
constexpr double stable_radius = 2.6;
/// Guards the promise: the search for brief features assumes samples a sixteenth of the run apart,
/// and the stages of a substep are at most half of it apart.
constexpr double least_substeps_per_run = 8;
/// Guards the promise: a substep that is far longer than a wave's period damps its own estimate
/// with that wave. So where waves may be set off, substeps start at this many crossings of a cell.
constexpr double most_first_crossings = 3;
/// Guards the promise: on a mode that grows by e^z in a substep, the estimates cover the error up
/// to this z. They vanish at 1.52 for the implicit pair, and at 2 for the explicit one.
constexpr double most_growth_exponent = 0.35;

// These only save time.
/// The estimate is of a lower order than the solution, so the estimates may sum to this multiple.
constexpr double estimate_over_error = 4;
constexpr double aimed_ratio = 0.6;
constexpr double most_growth = 5;
/// A new length costs new factors, unless the matrix changes anyway.
constexpr double least_growth_with_factors = 1.7;
/// Explicit substeps cannot show how long implicit ones could be, so those are tried now and then.
constexpr double growth_while_explicit = 1.004;
constexpr double implicit_substeps_per_span = 5;
/// In products with A.
constexpr double cost_of_update = 5;
constexpr double cost_of_new_data = 0.7;
/// The share of a substep's error that its linear systems may take.
constexpr double share_of_solver = 0.08;

double cost_of_updating(const NodalEquation &equation) {
  return equation.is_steady()           ? 0
         : equation.has_steady_matrix() ? cost_of_new_data
                                        : cost_of_update;
}

/// One of sixteen lengths per octave, so that rounding errors do not steer a run.
double rounded(const double length) {
  return std::exp2(std::floor(16 * std::log2(length) + 0.3) / 16);
}

} // namespace

RungeKutta::RungeKutta(Integration &integration)
    : run(integration), equation(run.equation), n(equation.space.numbering.n_owned) {}

void RungeKutta::start() {
  advances_mass = equation.model.conservative && !equation.has_steady_mass();
  state = values = run.evolution.values;
  known.resize(state.size());
  if (advances_mass)
    multiply(equation.mass, state);
  old_mass = equation.mass_of(values);
  evaluate_stage(0);
}

void RungeKutta::book_stage(const int stage, const bool has_residual) {
  if (run.accuracy.of_mass == 0)
    return;
  if (!has_residual && equation.needs_residual())
    equation.find_residual(values, residual);
  fluxes[stage] = equation.fluxes(values, residual);
  for (const std::int32_t node : equation.boundary.fixed.nodes)
    if (static_cast<std::size_t>(node) < n)
      fluxes[stage].boundary +=
          slopes[stage][node] * equation.mass_at(node) / (advances_mass ? equation.mass[node] : 1);
  if (!advances_mass && !equation.has_steady_mass())
    gains[stage] = equation.mass_of(slopes[stage]);
}

void RungeKutta::evaluate_stage(const int stage) {
  equation.find_residual(values, residual);
  slopes[stage] = residual;
  if (!advances_mass) {
    if (reciprocal_version < 0 ||
        (reciprocal_version != equation.version && (stage == 0 || !equation.has_steady_mass()))) {
      reciprocal_version = equation.version;
      reciprocal_mass = equation.mass;
      for (double &entry : reciprocal_mass)
        entry = entry > 0 ? 1 / entry : 0;
    }
    multiply(reciprocal_mass, slopes[stage]);
  }
  for (const std::int32_t node : equation.boundary.fixed.nodes)
    slopes[stage][node] = 0;
  book_stage(stage, true);
  run.pulse.beat("stepping", (equation.is_steady() ? 1 : cost_of_update) *
                                 static_cast<double>(equation.space.numbering.n_global));
}

void RungeKutta::solve_stage(const int stage, const double shift, const double accuracy) {
  work = known;
  if (!advances_mass)
    multiply(equation.mass, work);
  add_multiple(shift, equation.load, work.data());
  // The first slope may be far too steep to extrapolate with.
  for (std::size_t node = 0; stage > 2 && !advances_mass && node < n; ++node)
    values[node] = known[node] + shift * slopes[stage - 1][node];
  const FixedNodes &fixed = equation.boundary.fixed;
  for (std::size_t i = 0; i < fixed.nodes.size(); ++i)
    values[fixed.nodes[i]] = fixed.values[i];
  run.solver.solve(shift, work, values, {accuracy, accuracy > 0 ? 1e-14 : 1e-11});
  slopes[stage].resize(values.size());
  for (std::size_t node = 0; node < n; ++node)
    slopes[stage][node] =
        ((advances_mass ? equation.mass[node] : 1) * values[node] - known[node]) / shift;
  book_stage(stage, false);
}

void RungeKutta::take_stages(const Tableau &tableau, const double time, const double length,
                             const double solver_accuracy) {
  values = run.evolution.values;
  imposed = 0;
  for (int stage = 1; stage < tableau.n_stages; ++stage) {
    known = state;
    for (int j = 0; j < stage; ++j)
      if (tableau.a[stage][j] != 0)
        add_multiple(length * tableau.a[stage][j], equation.owned(slopes[j]), known.data());
    equation.go_to(time + length * tableau.time_of(stage));
    if (tableau.diagonal() > 0) {
      solve_stage(stage, length * tableau.diagonal(), solver_accuracy);
      continue;
    }
    std::swap(values, known);
    for (std::size_t node = 0; advances_mass && node < n; ++node)
      values[node] = equation.mass[node] > 0 ? values[node] / equation.mass[node] : 0;
    const FixedNodes &fixed = equation.boundary.fixed;
    imposed = 0;
    for (std::size_t i = 0; i < fixed.nodes.size(); ++i)
      if (const std::int32_t node = fixed.nodes[i]; static_cast<std::size_t>(node) < n)
        imposed += equation.mass_at(node) *
                   (fixed.values[i] - std::exchange(values[node], fixed.values[i]));
    evaluate_stage(stage);
  }
}

// The difference of the pair is passed through the equation of a stage, which damps it where the
// method does. What that equation's symmetric part tells of its decay only steers the substeps.
double RungeKutta::error_of(const Tableau &tableau, const double time, const double length) {
  NodeVector &error = known;
  std::ranges::fill(error, 0);
  for (int j = 0; j < tableau.n_stages; ++j)
    if (const double weight = tableau.weights()[j] - tableau.embedded[j]; weight != 0)
      add_multiple(length * weight, equation.owned(slopes[j]), error.data());
  for (const std::int32_t node : equation.boundary.fixed.nodes)
    error[node] = 0;
  if (tableau.diagonal() == 0) {
    for (std::size_t node = 0; advances_mass && node < n; ++node)
      error[node] = equation.mass[node] > 0 ? error[node] / equation.mass[node] : 0;
    return equation.norm(error);
  }
  if (!advances_mass)
    multiply(equation.mass, error);
  const double shift = length * tableau.diagonal();
  work.assign(error.size(), 0);
  run.solver.solve(shift, error, work, {0.1 * allowed, 0.1});
  std::array<double, 3> sums = {weighted_square(equation.owned(equation.volumes), work.data()),
                                weighted_square(equation.owned(equation.mass), work.data()),
                                sum_of_products(equation.owned(error), work.data())};
  global_sum(equation.model.communicator, sums);
  const double decay_rate = sums[1] > 0 ? std::max(sums[2] / sums[1] - 1, 0.0) / shift : 0;
  const double time_left = run.step.upper - time - length;
  return std::sqrt(sums[0]) / std::pow(1 + std::min(decay_rate, 1 / shift) * time_left / 4, 0.6);
}

void RungeKutta::accept(const Tableau &tableau, const double length) {
  Evolution &evolution = run.evolution;
  evolution.values = state = values;
  if (advances_mass)
    multiply(equation.mass, state);
  double gain = imposed;
  evolution.fluxes.boundary += imposed;
  for (int j = 0; j < tableau.n_stages; ++j) {
    evolution.fluxes.add(length * tableau.weights()[j], fluxes[j]);
    gain += length * tableau.weights()[j] * gains[j];
  }
  // ∫ u dM, by parts.
  if (!advances_mass && !equation.has_steady_mass() && run.accuracy.of_mass > 0) {
    const double mass = equation.mass_of(values);
    evolution.fluxes.divergence += mass - std::exchange(old_mass, mass) - gain;
  }
  const int last = tableau.n_stages - 1;
  std::swap(slopes[0], slopes[last]);
  fluxes[0] = fluxes[last];
  gains[0] = gains[last];
  ++evolution.n_substeps;
  evolution.order = tableau.order;
}

double RungeKutta::cost_if_explicit(const double length) const {
  const double n_substeps = std::ceil(length * equation.rates().stiffness / stable_radius);
  return std::max(n_substeps, 2.0) * (5 + 3 * cost_of_updating(equation));
}

bool RungeKutta::prefers_explicit(const double time_left) const {
  const NodalEquation::Rates &rates = equation.rates();
  if (run.accuracy.highest_order < Tableau::three_eighths().order)
    return false;
  // Implicit substeps cross about a cell each, or are as long as the errors have shown.
  double length = time_left / (implicit_substeps_per_span + time_left * rates.crossing);
  length = std::max(std::min(length, next_length), next_length / most_growth);
  const double shift = length * Tableau::implicit(4).diagonal();
  const double per_substep = 6 * run.solver.cost_of_solve(shift) + 5 * cost_of_updating(equation);
  return cost_if_explicit(time_left) <= per_substep * std::ceil(time_left / length);
}

double RungeKutta::limit_of_data(const double time, double length) const {
  const double slack = run.accuracy.slack;
  length = std::min(length, slack * run.accuracy.longest_substep);
  if (equation.is_steady())
    return length;
  const auto fields = equation.model.coefficients_in_time();
  if (std::ranges::any_of(fields, [&](const Coefficient *field) {
        return !field->traits.steady &&
               !(field == &equation.model.velocity && equation.motion.follows_flow());
      }))
    length = std::min(length, slack * equation.model.duration() / least_substeps_per_run);
  std::vector<double> starts = run.schedule.changes({time, time + length});
  starts.insert(starts.begin(), time);
  for (const double start : starts)
    if (start < time + length)
      length =
          std::min(length, std::max(start - time, 2 * slack * run.schedule.at(start).duration));
  return length;
}

void RungeKutta::advance(const Interval span) {
  Evolution &evolution = run.evolution;
  const double whole = run.step.upper - run.step.lower;
  const double shortest = std::max(1e-13 * whole, 8e-16 * std::abs(span.upper));
  bool is_first = next_length == 0;
  if (is_first)
    next_length = whole;
  if (is_first || std::ranges::any_of(equation.model.coefficients_in_time(), [](const auto *field) {
        return !field->traits.steady && !field->traits.continuous;
      }))
    if (const double crossing = equation.rates().crossing;
        crossing * next_length > most_first_crossings)
      next_length = rounded(most_first_crossings / crossing);
  start();
  for (double time = span.lower; time < span.upper && !evolution.has_overflowed();) {
    const double time_left = span.upper - time;
    const bool is_explicit = prefers_explicit(time_left);
    const Tableau &tableau =
        is_explicit ? Tableau::three_eighths() : Tableau::implicit(run.accuracy.highest_order);
    double wanted = limit_of_data(time, std::min(next_length, time_left));
    const double growth = equation.rates().growth;
    if (growth > 0)
      wanted = std::min(wanted, rounded(run.accuracy.slack * most_growth_exponent / growth));
    if (is_explicit)
      wanted = std::min(wanted, rounded(stable_radius / equation.rates().stiffness));
    wanted = std::max(wanted * (is_first ? run.accuracy.first_share : 1), shortest);
    const double length = time_left <= 1.02 * wanted ? time_left : wanted;

    const double share =
        estimate_over_error *
        std::max(length / whole, 0.5 / static_cast<double>(evolution.n_substeps + 10));
    allowed = share * run.accuracy.allowed(evolution.largest_norm, evolution.norm);
    take_stages(tableau, time, length, share_of_solver * run.accuracy.solver_tightening * allowed);
    const double norm = equation.norm(values);
    const double error = error_of(tableau, time, length);
    allowed =
        share * run.accuracy.allowed(std::max(evolution.largest_norm, std::min(norm, 1e140)), norm);
    const double ratio = error == 0 ? 0 : error / std::max(allowed, 1e-15 * norm);
    const double power = std::max(tableau.order, 2);
    const double factor = std::isfinite(ratio) ? std::pow(aimed_ratio / ratio, 1 / power) : 0;
    if (!(ratio <= 1) && length > 2 * shortest) {
      next_length = rounded(length * std::clamp(factor, 0.1, 0.8));
      continue;
    }

    accept(tableau, length);
    time = length == time_left ? span.upper : time + length;
    const double exponent = length * (growth + equation.rates().growth) / 2;
    evolution.growth_exponent += exponent;
    if (evolution.norm > 0 && norm > evolution.norm)
      evolution.time_error *= std::min(norm / evolution.norm, std::exp(exponent));
    run.note_norm(norm);
    evolution.time_error += error / estimate_over_error;
    if (run.observer != nullptr)
      run.observer->record(time, evolution.values);
    const bool keeps_factors =
        !is_explicit && equation.has_steady_matrix() && factor < least_growth_with_factors;
    // A substep that a limit has shortened says nothing against the length before.
    const double grown = keeps_factors ? length : rounded(length * std::min(factor, most_growth));
    next_length = factor >= 1 && length < 0.98 * next_length && !is_first
                      ? std::max(next_length, grown)
                      : grown;
    if (is_explicit && factor >= 1)
      next_length = std::min(next_length * growth_while_explicit, whole);
    is_first = false;
  }
}

void RungeKutta::advance_at_once(const Interval span, const int order) {
  const Tableau &tableau = Tableau::implicit(order);
  start();
  take_stages(tableau, span.lower, span.upper - span.lower, 0);
  accept(tableau, span.upper - span.lower);
  run.note_norm(equation.norm(values));
}

} // namespace adelm
