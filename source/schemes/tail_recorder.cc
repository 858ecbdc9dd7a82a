#include <adelm/schemes/tail_recorder.h>

#include <adelm/collocation/spectra.h>
#include <adelm/parallel/collective.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace adelm {

namespace {

/// The solution is looked at about twice for each cell that the flow crosses, within these counts.
constexpr double fewest_looks = 6;
constexpr double most_looks = 400;
/// Modes that decay more slowly than this stand for a singularity.
constexpr double singular_decay = 0.45;
constexpr double most_pollution = 1e4;

} // namespace

TailRecorder::TailRecorder(const NodalEquation &equation, const int lower_degree,
                           const Interval step)
    : errors(equation.space.n_cells()), equation(equation), lower_degree(lower_degree), step(step),
      next_time(step.lower) {
  for (const Cell &cell : equation.space.mesh->cells())
    volumes.push_back(equation.space.map.size(cell).volume);
}

void TailRecorder::record(const double time, NodeVector &values) {
  const double length = step.upper - step.lower;
  if (time < next_time && time < step.upper && time > step.lower)
    return;
  next_time =
      time + length / std::clamp(2 * length * equation.rates().crossing, fewest_looks, most_looks);

  const NodeBatches &batches = equation.batches;
  const int degree = batches.element.degree;
  const std::vector<CellSpectra> spectra = spectra_of(batches, batches.spread(values));
  const double wave_number = std::numbers::pi * lower_degree / 2;
  for (std::size_t c = 0; c < errors.size(); ++c)
    for (int d = 0; d < batches.element.dimension; ++d) {
      const Spectrum &spectrum = spectra[c][d];
      const NodeArray &diffusion = equation.terms.diffusion[d][d];
      const std::size_t node = batches.at(c, batches.element.n_nodes / 2);
      const double rate = diffusion.empty()
                              ? 0
                              : wave_number * wave_number * diffusion[node] / equation.masses[node];
      const double square = volumes[c] * spectrum.above(lower_degree) /
                            std::pow(1 + rate * std::max(step.upper - time, 0.0), 2);
      if (const double undamped = volumes[c] * spectrum.above(lower_degree);
          std::isfinite(undamped)) {
        history[0] += undamped;
        history[1] += undamped * std::pow(spectrum.decay(degree), 2 * (degree - lower_degree));
      }
      if (CellError &error = errors[c]; square > error.squares[d] && std::isfinite(square)) {
        error.squares[d] = square;
        error.decay[d] = spectrum.decay(degree);
        error.lean[d] = 2 * spectrum.lean / (spectrum.above(degree - 2) + 1e-300);
      }
    }
}

void TailRecorder::explain(const double distance) {
  MPI_Comm communicator = equation.model.communicator;
  std::array<double, 2> totals = {};
  for (std::size_t c = 0; c < errors.size(); ++c) {
    totals[0] += errors[c].sum();
    totals[1] += volumes[c];
  }
  global_sum(communicator, totals);
  norm = std::sqrt(totals[0]);
  // Nothing shows where the error is made, so it is the same everywhere.
  const bool is_blank = !(totals[0] > 1e-12 * distance * distance);
  const double pollution =
      is_blank ? 1 : std::clamp(distance * distance / totals[0], 1.0, most_pollution);
  double sum = 0;
  for (std::size_t c = 0; c < errors.size(); ++c)
    for (int d = 0; d < equation.model.dimension; ++d) {
      if (is_blank)
        errors[c].squares[d] = volumes[c];
      else if (errors[c].decay[d] > singular_decay)
        errors[c].squares[d] *= std::min(pollution, totals[1] / volumes[c]);
      sum += errors[c].squares[d];
    }
  const double factor = distance * distance / global_sum(communicator, sum);
  for (CellError &error : errors)
    for (double &square : error.squares)
      square *= factor;
}

ErrorRatios TailRecorder::error_ratios() const {
  const int n_modes = equation.batches.element.degree - lower_degree;
  std::array<double, 4> sums = {0, 0, history[0], history[1]};
  for (const CellError &error : errors)
    for (int d = 0; d < equation.model.dimension; ++d) {
      sums[0] += error.squares[d];
      sums[1] += error.squares[d] * std::pow(error.decay[d], 2 * n_modes);
    }
  global_sum(equation.model.communicator, sums);
  return {sums[0] > 0 ? std::sqrt(sums[1] / sums[0]) : 0,
          sums[2] > 0 ? std::sqrt(sums[3] / sums[2]) : 0};
}

} // namespace adelm
