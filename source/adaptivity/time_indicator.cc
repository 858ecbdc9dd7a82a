#include <adelm/adaptivity/time_indicator.h>

#include <adelm/parallel/collective.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>

namespace adelm {

namespace {

/// A function on a cell, by its Legendre modes: squared norms, and the rates at which it diffuses.
struct Spectrum {
  Spectrum(const Element &element, const CellSamples &samples, const CellArray &values) {
    CellArray modes;
    transform(element.dimension, element.to_modes, values.data(), modes);
    std::array<double, 2> squares = {1e-300, 0};
    std::array<double, 2> slopes = {};
    for (int i = 0; i < element.n_points; ++i) {
      const int part = element.shells[i] <= std::max(1, element.degree / 2) ? 0 : 1;
      squares[part] += modes[i] * modes[i];
      slopes[part] += element.wave_numbers_squared[i] * modes[i] * modes[i];
    }
    const double unit_rate = samples.diffusivity / std::pow(samples.size.longest_side, 2);
    rate = unit_rate * (slopes[0] + slopes[1]) / (squares[0] + squares[1]);
    low_rate = unit_rate * slopes[0] / squares[0];
    low = squares[0] * samples.size.volume;
    high = squares[1] * samples.size.volume;
  }

  /// The square of what lasts for a time. A single wave would fall exponentially, but the rate is
  /// only a mean; the error around a jump, which falls slowest, does so with the power 3/4.
  double survival(const double time) const {
    return 1 / ((1 + low_rate * time) * std::sqrt(1 + low_rate * time));
  }

  double low;
  double high;
  double rate;
  double low_rate;
};

/// Sums squares over the cells. Noise from the errors in space lies mostly in the high modes.
const double nf = getenv("NF") ? atof(getenv("NF")) : 0.06;
struct NoisySum {
  void add(const Spectrum &spectrum, const double noise, const double factor) {
    squares[0] += factor * spectrum.low;
    squares[1] += factor * spectrum.high;
    squares[2] += factor * noise;
  }
  double norm(MPI_Comm communicator) {
    global_sum(communicator, squares);
    const auto [low, high, noise] = squares;
    if (getenv("DBG")) printf(" [%.1e %.1e %.1e]", sqrt(low), sqrt(fabs(high)), sqrt(noise));
    return std::sqrt(std::max(0.0, low - nf * noise) + std::max(0.0, high - noise));
  }

  std::array<double, 3> squares = {};
};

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

// A path in its first step has no earlier change to compare with. Its error is a guess from the
// rates of diffusion and strain, and the next step, which measures it, is charged instead. An
// output time cannot wait for that: unless such paths are few, their whole change counts.
TimeIndicator::TimeIndicator(const StepPlan &plan, const StepEquation &equation,
                             const NodeVector &solution,
                             const std::span<const double> space_indicators,
                             const Circumstances &circumstances)
    : plan(plan), equation(equation), solution(solution), circumstances(circumstances),
      formula(plan.formula()) {
  const Space &space = equation.space;
  const Element &element = space.element;
  const double wait = circumstances.time_to_output;
  const double unmeasured =
      wait > 0 || circumstances.is_rigid ? 0 : std::pow(2 * share_of_new_paths(), 2);
  const double gain = noise_gain(formula.prediction);

  std::array<NoisySum, 4> sums;
  auto &[gaps, lasting_gaps, defects, cruder_defects] = sums;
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
    const double share =
        std::min(1.0, plan.step() * (spectrum.rate + circumstances.strain) + unmeasured);
    first_step_shares.push_back(share);
    // The shares of the gap's square that count, and that add to the error.
    double counted = 0;
    double added = 0;
    double total = 1e-300;
    for (int i = 0; i < (samples.has_own_rates ? element.n_points : 1); ++i) {
      const double square =
          samples.has_own_rates ? element.weights[i] * difference[i] * difference[i] : 1;
      const double weight = defect_weight(samples, i);
      total += square;
      counted += square * (weight > 0 ? 1 : share * share);
      added += square * (formula.n_values > 1 ? weight * weight : share * share);
    }
    const double noise = gain * space_indicators[c];
    gaps.add(spectrum, noise, counted / total);
    lasting_gaps.add(spectrum, noise, counted / total * spectrum.survival(wait));
    defects.add(spectrum, noise, added / total * spectrum.survival(wait));
    of_cell.push_back(std::sqrt(counted / total * (spectrum.low + spectrum.high)));

    if (formula.n_values > plan.order) {
      const Spectrum cruder = spectrum_against(CellSamples::cruder_prediction);
      cruder_defects.add(cruder, noise_gain(formula.cruder_prediction) * space_indicators[c],
                         added / total * std::pow(formula.prediction_age / formula.cruder_age, 2) *
                             cruder.survival(wait));
    }
  }
  gap = gaps.norm(space.communicator());
  lasting_gap = lasting_gaps.norm(space.communicator());
  lasting_defect = defects.norm(space.communicator());
  lasting_cruder_defect = cruder_defects.norm(space.communicator());
}

NodeVector TimeIndicator::carry_error() {
  const Space &space = equation.space;
  const Element &element = space.element;
  const bool keeps_guess = formula.n_values == 1 && circumstances.time_to_output == 0;
  const auto carried_and_added = [&](const std::size_t c, CellArray &values) {
    const CellSamples &samples = equation.samples[c];
    const double *predicted = samples.channel(CellSamples::prediction);
    const double *carried = samples.channel(CellSamples::carried_error);
    space.evaluate(c, solution, values);
    const double common = keeps_guess ? first_step_shares[c] : defect_weight(samples, 0);
    for (int i = 0; i < element.n_points; ++i) {
      const double weight =
          samples.has_own_rates && !keeps_guess ? defect_weight(samples, i) : common;
      values[i] = carried[i] + weight * (values[i] - predicted[i]);
    }
  };
  NodeVector signed_error = equation.solve(carried_and_added, {}, false, {0, 3e-3}).values;

  std::array<double, 2> squares = {};
  CellArray values;
  for (std::size_t c = 0; c < space.n_cells(); ++c) {
    space.evaluate(c, signed_error, values);
    const Spectrum spectrum(element, equation.samples[c], values);
    squares[0] += spectrum.low + spectrum.high;
    squares[1] += (spectrum.low + spectrum.high) * spectrum.survival(circumstances.time_to_output);
  }
  global_sum(space.communicator(), squares);
  error = std::sqrt(squares[0]);
  lasting_error = std::sqrt(squares[1]);
  return signed_error;
}

} // namespace adelm
