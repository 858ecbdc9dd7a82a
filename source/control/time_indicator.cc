#include <adelm/control/time_indicator.h>

#include <adelm/control/leap.h>
#include <adelm/parallel/collective.h>

#include <algorithm>
#include <cmath>

namespace adelm {

namespace {

/// A function on a cell, by its Legendre modes: squared norms, and the rates at which it diffuses.
struct Spectrum {
  Spectrum(const Element &element, const CellSamples &samples, const CellArray &values) {
    CellArray modes;
    transform(element.dimension, element.to_modes, values.data(), modes);
    std::array<double, 2> squares = {};
    std::array<double, 2> slopes = {};
    for (int i = 0; i < element.n_points; ++i) {
      const int part = element.shells[i] <= std::max(1, element.degree / 2) ? 0 : 1;
      squares[part] += modes[i] * modes[i];
      slopes[part] += element.wave_numbers_squared[i] * modes[i] * modes[i];
    }
    const double unit_rate = samples.diffusivity / std::pow(samples.size.longest_side, 2);
    rate = slopes[0] + slopes[1] > 0
               ? unit_rate * (slopes[0] + slopes[1]) / (squares[0] + squares[1])
               : 0;
    low_rate = slopes[0] > 0 ? unit_rate * slopes[0] / squares[0] : 0;
    low = squares[0] * samples.size.volume;
    high = squares[1] * samples.size.volume;
  }

  /// The square of what lasts for a time. A single wave would fall exponentially, but the rate is
  /// only a mean; the error around a jump, which falls slowest, does so with the power 7/4.
  double survival(const double time) const {
    const double left = 1 / (1 + low_rate * time / 1.5);
    return left * left * left;
  }

  double low;
  double high;
  double rate;
  double low_rate;
};

/// Sums squares over the cells. The errors in space are noise here. It fills the high modes, and
/// leaks about half as much into the low ones, since their cells have moved.
struct NoisySum {
  void add(const Spectrum &spectrum, const double noise, const double factor) {
    squares[0] += factor * spectrum.low;
    squares[1] += factor * spectrum.high;
    squares[2] += factor * noise;
  }
  double norm(MPI_Comm communicator) {
    global_sum(communicator, squares);
    const auto [low, high, expected_noise] = squares;
    const double noise = std::min(high, expected_noise);
    return std::sqrt(std::max(0.1 * low, low - noise / 2) + high - noise);
  }

  std::array<double, 3> squares = {};
};

/// True if the flow is about to sweep a cell out of the domain, faster than diffusion can reach
/// back. Straight lines will do, as this only steers the steps and is no part of the estimate.
bool is_swept_out(const CellMap &map, const CellSamples &samples, const double time,
                  const double span) {
  const Model &model = map.model;
  PointList points;
  map.append_points(samples.cell, Grid(model.dimension, std::array{0.0, 1.0}), points);
  PointList flow = points;
  model.velocity.evaluator->evaluate(points.at_time(time), flow.write().data());
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (!(dot(flow[i], flow[i]) * span > 3 * samples.diffusivity))
      return false;
    const Point metric = model.metric(points[i]);
    for (int d = 0; d < model.dimension; ++d)
      points.x[d][i] += span * flow.x[d][i] / metric[d];
  }
  std::vector<int> trees(points.size());
  model.geometry->locate(points.size(), points.read(), trees.data(), flow.write());
  return std::ranges::max(trees) < 0;
}

double noise_gain(const BackwardDifferences::Weights &weights) {
  double gain = 1;
  for (const double weight : weights)
    gain += weight * weight;
  return gain;
}

} // namespace

double TimeIndicator::defect_weight(const CellSamples &samples, const int point) const {
  const double age = samples.has_own_rates  ? samples.prediction_ages()[point]
                     : formula.n_values > 1 ? formula.prediction_age
                                            : 0;
  return age > 0 ? plan.step() / age : 0;
}

double TimeIndicator::share_of_new_paths() const {
  const Element &element = *plan.element;
  std::array<double, 2> volumes = {};
  for (const CellSamples &samples : equation.samples) {
    volumes[1] += samples.size.volume;
    for (int i = 0; i < element.n_points && (samples.has_own_rates || formula.n_values == 1); ++i)
      volumes[0] += defect_weight(samples, i) == 0 ? element.weights[i] * samples.size.volume : 0;
  }
  global_sum(equation.space.communicator(), volumes);
  return volumes[0] / volumes[1];
}

TimeIndicator::TimeIndicator(const StepPlan &plan, const StepEquation &equation,
                             const NodeVector &solution,
                             const std::span<const double> space_indicators,
                             const Circumstances &circumstances)
    : plan(plan), equation(equation), solution(solution), circumstances(circumstances),
      formula(plan.formula()) {
  measure_gap(space_indicators);
  find_outflow();
  measure_defect(space_indicators);
}

// A path in its first step has no earlier change to compare with. Its error is a guess from the
// rates of diffusion and strain, and the next step, which measures it, is charged instead. An
// output time cannot wait for that: unless such paths are few, their whole change counts.
void TimeIndicator::measure_gap(const std::span<const double> space_indicators) {
  const Space &space = equation.space;
  const Element &element = space.element;
  const double wait = circumstances.time_to_output;
  const double unmeasured =
      wait > 0 || circumstances.is_rigid ? 0 : std::pow(2 * share_of_new_paths(), 2);
  const double gain = noise_gain(formula.prediction);
  const double cruder_gain = noise_gain(formula.cruder_prediction);

  std::array<NoisySum, 3> sums;
  auto &[gaps, inner_gaps, cruder_gaps] = sums;
  CellArray values;
  CellArray difference;
  for (std::size_t c = 0; c < space.n_cells(); ++c) {
    const CellSamples &samples = equation.samples[c];
    space.evaluate(c, solution, values);
    const auto spectrum_against = [&](const CellSamples::Channel channel) {
      const double *predicted = samples.channel(channel);
      for (int i = 0; i < element.n_points; ++i)
        difference[i] = values[i] - predicted[i];
      return Spectrum(element, samples, difference);
    };

    const Spectrum spectrum = spectrum_against(CellSamples::prediction);
    const double wave_number =
        samples.diffusivity > 0 ? std::sqrt(spectrum.rate / samples.diffusivity) : 0;
    const double share = std::min(
        1.0, plan.leaps
                 ? leap_error_share(space.map, samples, plan.task.time, plan.step(), wave_number)
                 : plan.step() * (spectrum.rate + circumstances.strain) + unmeasured);
    first_step_shares.push_back(share);
    double counted = 0;
    double total = 1e-300;
    for (int i = 0; i < (samples.has_own_rates ? element.n_points : 1); ++i) {
      const double square =
          samples.has_own_rates ? element.weights[i] * difference[i] * difference[i] : 1;
      total += square;
      counted += square * (defect_weight(samples, i) > 0 ? 1 : share * share);
    }
    gaps.add(spectrum, gain * space_indicators[c], counted / total);
    of_cell.push_back(std::sqrt(counted / total * (spectrum.low + spectrum.high)));
    if (formula.n_values > plan.order && !samples.has_own_rates) {
      inner_gaps.add(spectrum, gain * space_indicators[c], 1);
      cruder_gaps.add(spectrum_against(CellSamples::cruder_prediction),
                      cruder_gain * space_indicators[c], 1);
    }
  }
  gap = gaps.norm(space.communicator());
  if (const double inner = inner_gaps.norm(space.communicator()); inner > 0)
    loss_by_lower_order = cruder_gaps.norm(space.communicator()) / inner * formula.prediction_age /
                          formula.cruder_age;
}

// A layer at an outlet is wrong after every long step, and gone after the next.
void TimeIndicator::find_outflow() {
  const Space &space = equation.space;
  staying.assign(space.n_cells(), 1);
  const double span = std::min(circumstances.time_to_output, plan.step()) / 3;
  if (span == 0 || space.map.model.velocity.evaluator->is_distributed())
    return;
  const double notable =
      0.03 * gap / std::sqrt(static_cast<double>(space.forest->n_global_cells()));
  for (std::size_t c = 0; c < space.n_cells(); ++c)
    if (of_cell[c] > notable && is_swept_out(space.map, equation.samples[c], plan.task.time, span))
      staying[c] = 1e-4;
}

void TimeIndicator::defect(const std::size_t c, const bool with_guess, CellArray &values) const {
  const CellSamples &samples = equation.samples[c];
  const double *predicted = samples.channel(CellSamples::prediction);
  equation.space.evaluate(c, solution, values);
  double weight = 0;
  for (int i = 0; i < plan.element->n_points; ++i) {
    if (i == 0 || samples.has_own_rates) {
      weight = defect_weight(samples, i);
      weight = weight == 0 && with_guess ? first_step_shares[c] : weight;
    }
    values[i] = weight * (values[i] - predicted[i]);
  }
}

// The defect becomes an error through the equation of the step, which damps it where diffusion is
// stiff and near given boundary values.
void TimeIndicator::measure_defect(const std::span<const double> space_indicators) {
  const Space &space = equation.space;
  const NodeVector added =
      equation
          .solve([&](const std::size_t c, CellArray &values) { defect(c, true, values); }, {},
                 false, {0, 0.3})
          .values;
  const double weight = plan.step() / formula.prediction_age;
  const double gain = noise_gain(formula.prediction) * weight * weight;
  NoisySum now;
  NoisySum lasting;
  CellArray values;
  for (std::size_t c = 0; c < space.n_cells(); ++c) {
    space.evaluate(c, added, values);
    const Spectrum spectrum(space.element, equation.samples[c], values);
    const double noise =
        gain * space_indicators[c] * (formula.n_values > 1 ? 1 : std::pow(first_step_shares[c], 2));
    now.add(spectrum, noise, 1);
    lasting.add(spectrum, noise, staying[c] * spectrum.survival(circumstances.time_to_output));
  }
  const double at_once = now.norm(space.communicator());
  lasting_defect = lasting.norm(space.communicator());
  survival = at_once > 0 && lasting_defect > 0 ? std::min(1.0, lasting_defect / at_once) : 1;
  // Of a boundary layer that is all error, that damping leaves more than a third.
  gap = std::min(gap, 3 * at_once / weight);
}

NodeVector TimeIndicator::carry_error() {
  const Space &space = equation.space;
  const Element &element = space.element;
  const bool keeps_guess =
      plan.leaps || (formula.n_values == 1 && circumstances.time_to_output == 0);
  const auto carried_and_added = [&](const std::size_t c, CellArray &values) {
    defect(c, keeps_guess, values);
    const double *carried = equation.samples[c].channel(CellSamples::carried_error);
    for (int i = 0; i < element.n_points; ++i)
      values[i] += carried[i];
  };
  NodeVector signed_error = equation.solve(carried_and_added, {}, false, {0, 1e-2}).values;

  std::array<double, 2> squares = {};
  CellArray values;
  for (std::size_t c = 0; c < space.n_cells(); ++c) {
    space.evaluate(c, signed_error, values);
    const Spectrum spectrum(element, equation.samples[c], values);
    squares[0] += spectrum.low + spectrum.high;
    squares[1] += staying[c] * (spectrum.low + spectrum.high) *
                  spectrum.survival(circumstances.time_to_output);
  }
  global_sum(space.communicator(), squares);
  error = std::sqrt(squares[0]);
  lasting_error = std::sqrt(squares[1]);
  return signed_error;
}

} // namespace adelm
