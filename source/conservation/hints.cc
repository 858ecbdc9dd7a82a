#include <adelm/conservation/hints.h>

#include <adelm/fem/element.h>
#include <adelm/parallel/collective.h>

#include <algorithm>
#include <cmath>

namespace adelm {

namespace {

/// Of each kind. Beyond that many the lightest cells are left out, or every so many of the others.
constexpr std::size_t most_hints = 4096;
/// The flow may have thinned a peak by this factor on its way.
constexpr double thinning = 8;

/// Collective. Those of all ranks.
std::vector<Hint> gather(MPI_Comm communicator, const std::vector<Hint> &hints) {
  const int n_bytes = static_cast<int>(hints.size() * sizeof(Hint));
  std::vector<int> sizes(n_ranks(communicator));
  MPI_Allgather(&n_bytes, 1, MPI_INT, sizes.data(), 1, MPI_INT, communicator);
  std::vector<int> starts = {0};
  for (const int size : sizes)
    starts.push_back(starts.back() + size);
  std::vector<Hint> all(starts.back() / sizeof(Hint));
  MPI_Allgatherv(hints.data(), n_bytes, MPI_BYTE, all.data(), sizes.data(), starts.data(), MPI_BYTE,
                 communicator);
  return all;
}

Hint moved(const Hint &peak, const Point &position, const double time, const double speed) {
  const double width = std::ranges::max(peak.widths) / thinning;
  return {position,
          time,
          {width, width, width},
          peak.duration > 0 ? peak.duration / thinning : width / std::max(speed, 1e-300)};
}

} // namespace

std::vector<Hint> hints_of(const Model &model, const Point &stretch,
                           const std::span<const Feature> features,
                           const std::span<const double> times) {
  std::vector<Hint> hints;
  const std::size_t stride = 1 + features.size() * times.size() / (4 * most_hints);
  for (const Feature &feature : features) {
    const Point metric = model.metric(feature.position);
    const Point widths = {feature.width * stretch[0] * metric[0],
                          feature.width * stretch[1] * metric[1], feature.width * stretch[2]};
    for (std::size_t i = 0; i + 1 < times.size(); i += stride) {
      const double from = std::max(times[i], feature.lifetime.lower);
      const double to =
          std::min(times[std::min(i + stride, times.size() - 1)], feature.lifetime.upper);
      if (from <= to || times.front() == times.back())
        hints.push_back({feature.position, std::min(std::max(feature.time, from), to), widths,
                         feature.duration});
    }
  }
  return hints;
}

PeakPaths::PeakPaths(const Model &model, Tracer &tracer, const Interval span, const Snapshot &old,
                     const double negligible, const std::span<const Hint> added)
    : model(model) {
  add_cells(old, span.lower, negligible);
  const std::size_t stride = 1 + added.size() / most_hints;
  for (std::size_t i = this_rank(model.communicator) * stride; i < added.size();
       i += n_ranks(model.communicator) * stride)
    peaks.push_back(added[i]);

  PointList starts;
  std::vector<double> times;
  std::vector<double> scales;
  const double length = model.length() * model.metric({})[1];
  for (const Hint &peak : peaks) {
    starts.push_back(peak.position);
    times.push_back(peak.time);
    scales.push_back(std::min(std::ranges::max(peak.widths) / length, 0.1));
  }
  model.with_fields([&] {
    tracer.trace({starts, scales, span.lower, {&span.upper, 1}, PathIntegrals::none, {1e-3}, times},
                 paths);
  });
}

void PeakPaths::add_cells(const Snapshot &old, const double time, double negligible) {
  const Element &element = Element::of(old.dimension, old.degree);
  const Table to_points = element.monomials_at(element.points);
  const std::vector<Cell> &cells = old.mesh->cells();
  const CellMap map(model, old.mesh->geometry());
  std::vector<double> masses(cells.size());
  std::vector<int> extremes(cells.size());
  CellArray values;
  for (std::size_t c = 0; c < cells.size(); ++c) {
    transform(old.dimension, to_points, old.coefficients(c), values);
    double mean = 0;
    for (int i = 0; i < element.n_points; ++i)
      mean += element.weights[i] * values[i];
    for (int i = 0; i < element.n_points; ++i)
      if (std::abs(values[i] - mean) > 1.001 * masses[c]) {
        masses[c] = std::abs(values[i] - mean);
        extremes[c] = i;
      }
    masses[c] *= map.size(cells[c]).volume;
  }

  const auto n_chosen = [&] {
    const auto n = std::ranges::count_if(masses, [&](double mass) { return mass > negligible; });
    return global_sum(model.communicator, static_cast<double>(n));
  };
  while (n_chosen() > most_hints)
    negligible = std::max(4 * negligible, 1e-300);
  for (std::size_t c = 0; c < cells.size(); ++c)
    if (masses[c] > negligible) {
      Point xi = {};
      for (int d = 0, digits = extremes[c]; d < old.dimension; ++d, digits /= old.degree + 2)
        xi[d] = element.points[digits % (old.degree + 2)];
      peaks.push_back({map.point(cells[c], xi), time, map.size(cells[c]).sides, 0});
    }
}

std::vector<Hint> PeakPaths::exits() const {
  std::vector<Hint> hints;
  for (const Paths::End &end : paths.ends)
    hints.push_back(
        moved(peaks[end.path], paths.stops.back().feet[end.path], end.time, end.normal_speed));
  return gather(model.communicator, hints);
}

} // namespace adelm
