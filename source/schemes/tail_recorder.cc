#include <adelm/schemes/tail_recorder.h>

#include <adelm/collocation/spectra.h>
#include <adelm/parallel/collective.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

namespace adelm {

namespace {

/// The solution is looked at about twice for each cell that the flow crosses, within these counts.
constexpr double fewest_looks = 6;
constexpr double most_looks = 400;
/// Modes that decay more slowly than this stand for a singularity.
constexpr double singular_decay = 0.45;
constexpr double most_pollution = 1e4;

/// Beyond this Péclet number of a cell, slowly decaying modes are wiggles that the flow brought.
constexpr double most_singular_peclet = 30;

double at_centre(const NodalEquation &equation, const NodeArray &array, const std::size_t cell) {
  return array.empty() ? 0 : array[equation.batches.at(cell, equation.space.element.n_nodes / 2)];
}

/// ε/h² along a direction.
double rate_of_diffusion(const NodalEquation &equation, const std::size_t cell, const int d) {
  return at_centre(equation, equation.terms.diffusion[d][d], cell) /
         at_centre(equation, equation.masses, cell);
}

/// A singularity that spreads needs diffusion; and the boundary, a point source or a jump.
bool may_be_singular(const NodalEquation &equation, const std::size_t cell, const int d) {
  const Model &model = equation.model;
  if (std::abs(at_centre(equation, equation.terms.convection[d], cell)) >
      most_singular_peclet * at_centre(equation, equation.terms.diffusion[d][d], cell))
    return false;
  bool may = !model.point_sources.empty();
  for (const Coefficient *field : {&model.diffusivity, &model.capacity, &model.velocity})
    may = may || !(field->traits.continuous || field->traits.uniform);
  for (int face = 0; face < 2 * model.dimension; ++face)
    may = may || equation.space.map.boundary_id(equation.space.cell(cell), face) >= 0;
  return may;
}

/// A line has no corners, and its cells end at the breaks of the data.
bool stays_smooth(const Model &model) {
  return model.dimension == 1 &&
         std::ranges::all_of(std::array{&model.velocity, &model.diffusivity, &model.reaction,
                                        &model.source, &model.capacity},
                             [](const Coefficient *field) {
                               return field->traits.uniform || field->traits.smooth_between_breaks;
                             });
}

} // namespace

TailRecorder::TailRecorder(const NodalEquation &equation, const int lower_degree,
                           const Interval step)
    : errors(equation.space.n_cells()), equation(equation), lower_degree(lower_degree), step(step),
      next_time(step.lower) {
  for (const Cell &cell : equation.space.mesh->cells())
    volumes.push_back(equation.space.map.size(cell).volume);
}

void TailRecorder::record(const double time, NodeVector &values) {
  const NodeBatches &batches = equation.batches;
  std::array<double, 2> counts = {static_cast<double>(equation.boundary.layers.size()),
                                  static_cast<double>(equation.boundary.free_inlets.size())};
  global_sum(equation.model.communicator, counts);
  has_free_inlets = counts[1] > 0;
  const bool is_due = !(time < next_time && time < step.upper && time > step.lower);
  const NodeArray at_nodes =
      is_due || counts[0] + counts[1] > 0 ? batches.spread(values) : NodeArray();
  const double elapsed = time - std::exchange(last_time, time).value_or(time);
  layers.record(equation, elapsed, at_nodes);
  if (has_free_inlets)
    inlets.record(equation, elapsed, at_nodes);
  if (is_due)
    record_tails(time, at_nodes);
}

void TailRecorder::record_tails(const double time, const NodeArray &values) {
  const double length = step.upper - step.lower;
  next_time =
      time + length / std::clamp(2 * length * equation.rates().crossing, fewest_looks, most_looks);

  const NodeBatches &batches = equation.batches;
  const int degree = batches.element.degree;
  const std::vector<CellSpectra> spectra = spectra_of(batches, values);
  const double wave_number = std::numbers::pi * lower_degree / 2;
  for (std::size_t c = 0; c < errors.size(); ++c)
    for (int d = 0; d < batches.element.dimension; ++d) {
      const Spectrum &spectrum = spectra[c][d];
      const double rate = wave_number * wave_number * rate_of_diffusion(equation, c, d);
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
      else if (errors[c].decay[d] > singular_decay && may_be_singular(equation, c, d))
        errors[c].squares[d] *= std::min(pollution, totals[1] / volumes[c]);
      sum += errors[c].squares[d];
    }
  const double factor = distance * distance / global_sum(communicator, sum);
  for (CellError &error : errors)
    for (double &square : error.squares)
      square *= factor;
}

// What spreads from a singularity goes with the square of its error in energy.
ErrorRatios TailRecorder::error_ratios() const {
  const int n_modes = equation.batches.element.degree - lower_degree;
  const double decay_time =
      std::pow(std::numbers::pi * lower_degree / 2, 2) * (step.upper - step.lower);
  std::array<double, 7> sums = {0, 0, history[0], history[1], 0, 0, 0};
  for (std::size_t c = 0; c < errors.size(); ++c)
    for (int d = 0; d < equation.model.dimension; ++d) {
      const double square = errors[c].squares[d];
      const double share = std::pow(errors[c].decay[d], 2 * n_modes);
      const double energy = square * rate_of_diffusion(equation, c, d);
      sums[0] += square;
      sums[1] += square * share;
      sums[4] += energy;
      sums[5] += may_be_singular(equation, c, d) ? energy * share : 0;
      sums[6] += square * std::exp(-2 * decay_time * rate_of_diffusion(equation, c, d));
    }
  global_sum(equation.model.communicator, sums);
  const auto ratio = [&](const int i) {
    return sums[i] > 0 ? std::sqrt(sums[i + 1] / sums[i]) : 0;
  };
  if (!stays_smooth(equation.model))
    return {ratio(0), std::max(ratio(2), ratio(4))};
  // What was rough at the start lasts only as far as diffusion leaves it.
  return {ratio(0), ratio(2),
          sums[0] > 0 && !equation.model.steady ? std::sqrt(sums[6] / sums[0]) : 0};
}

} // namespace adelm
