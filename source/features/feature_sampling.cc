#include <adelm/features/feature_search.h>

#include <adelm/formulas/interval_arithmetic.h>

#include <cmath>
#include <map>

namespace adelm {

namespace {

/// Samples to a spacing, for a region with length along 0 to 3 axes of space.
constexpr std::array<double, 4> space_refinement = {1, 256, 8, 2};
constexpr double time_refinement = 64;
/// The lattice that is fine in space has a slice in time for this many intervals.
constexpr double intervals_per_slice = 2;
/// The lattice that is fine in time has a line for this many spacings.
constexpr double spacings_per_line = 4;
/// Keeps a region that is far longer than wide within memory.
constexpr double most_samples = 1 << 20;
constexpr std::size_t most_candidates = 4096;

int n_samples(const SearchedField &field, const int d, const double per_spacing) {
  const double n = std::ceil(per_spacing * width(field.domain[d]) / field.spacing[d]);
  return width(field.domain[d]) > 0 ? static_cast<int>(std::min(n, most_samples)) + 1 : 1;
}

/// The strongest candidate in each cell.
using Candidates = std::map<std::array<double, 4>, Candidate>;

/// Looks along one axis of a lattice for samples that stand out from those nearby on both sides,
/// and not much more from those twice as far; a smooth maximum does so four times more.
void scan(const SearchedField &field, const SpacetimeSamples &coordinates,
          const std::vector<double> &values, const int axis, Candidates &candidates) {
  const std::vector<double> &x = coordinates[axis];
  const int n = static_cast<int>(x.size());
  if (n < 3)
    return;
  std::size_t stride = 1;
  for (int d = 0; d < axis; ++d)
    stride *= coordinates[d].size();
  const double step = (x.back() - x.front()) / (n - 1);
  const double negligible = field.negligible();

  const auto look_at = [&](const std::size_t first, const int i, const int near) {
    const int far = std::min(2 * near, n - 1);
    const auto at = [&](const int j) { // Mirrored at the ends.
      return values[first + stride * (j < 0 ? -j : j < n ? j : 2 * (n - 1) - j)];
    };
    const double bulge = at(i) - (at(i - near) + at(i + near)) / 2;
    if (!(std::abs(bulge) > negligible) || std::isinf(bulge) ||
        std::abs(bulge) < 0.5 * std::abs(at(i) - (at(i - far) + at(i + far)) / 2))
      return;
    const double rise = (at(i + far) - at(i - far)) / (2 * far);
    if (!(std::abs(at(i + near) - at(i - near) - 2 * near * rise) < 0.8 * std::abs(bulge)))
      return; // Beside a jump, most of the departure is on one side.
    Candidate candidate = {{}, std::copysign(1.0, bulge), std::abs(bulge)};

    std::array<double, 4> cell = {};
    std::size_t index = first + stride * i;
    for (int d = 0; d < 4; index /= coordinates[d++].size()) {
      candidate.position[d] = coordinates[d][index % coordinates[d].size()];
      if (d == time_axis)
        cell[d] = candidate.position[d];
      else if (axis != time_axis)
        cell[d] = std::floor(candidate.position[d] / field.spacing[d]);
    }
    if (Candidate &best = candidates[cell]; candidate.departure > best.departure)
      best = candidate;
  };
  const int n_per_spacing = static_cast<int>(std::clamp(field.spacing[axis] / step, 1.0, n / 2.0));
  for (int near = n_per_spacing; near > 0; near = near > 2 ? std::max(2, near / 4) : 0)
    for (std::size_t slab = 0; slab < values.size(); slab += stride * n)
      for (int i = 0; i < n; ++i)
        for (std::size_t first = slab; first < slab + stride; ++first)
          look_at(first, i, near);
}

/// Evaluates time by time, so that the points of only one are held.
std::vector<double> on_lattice(SearchedField &field, const SpacetimeSamples &coordinates) {
  std::vector<double> values;
  SpacetimeSamples points = lattice({coordinates[0], coordinates[1], coordinates[2], {0}});
  values.reserve(points[0].size() * coordinates[time_axis].size());
  for (const double time : coordinates[time_axis]) {
    std::ranges::fill(points[time_axis], time);
    const std::vector<double> slice = field.at(points);
    values.insert(values.end(), slice.begin(), slice.end());
  }
  field.scale = std::max(field.scale, largest_finite(values));
  return values;
}

SpacetimeSamples coordinates_in_space(const SearchedField &field, double per_spacing) {
  const auto count = [&](const int d) { return 1.0 * n_samples(field, d, per_spacing); };
  while (count(0) * count(1) * count(2) > most_samples)
    per_spacing /= 2;
  SpacetimeSamples coordinates;
  for (int d = 0; d < 3; ++d)
    coordinates[d] = evenly_spaced(field.domain[d], n_samples(field, d, per_spacing));
  return coordinates;
}

/// What is narrow in space stands for `slice` before and after the time at which it was seen.
void record(const SearchedField &field, const Candidates &candidates, const double slice,
            FeatureList &list) {
  std::vector<Candidate> strongest;
  for (const auto &[cell, candidate] : candidates)
    strongest.push_back(candidate);
  std::ranges::stable_sort(strongest, std::greater(), &Candidate::departure);
  strongest.resize(std::min(strongest.size(), most_candidates));
  for (const Candidate &candidate : strongest)
    if (const std::optional<Profile> profile = measure(field, candidate)) {
      const double time = profile->center[time_axis];
      list.add(*profile,
               profile->is_narrow_in_space() ? Interval{time - slice, time + slice}
                                             : profile->extent(time_axis),
               field);
    }
}

} // namespace

void search_by_sampling(SearchedField &field, FeatureList &list) {
  const Interval times = field.domain[time_axis];
  const bool steady = width(times) == 0 || field.evaluator.traits().steady;
  const double n_slices =
      steady ? 1 : width(times) / (intervals_per_slice * field.spacing[time_axis]);
  const auto dimension = std::count_if(field.domain.begin(), field.domain.begin() + 3,
                                       [](const Interval side) { return width(side) > 0; });
  Candidates candidates;

  // A short span gets its share of a slice, so that searching a run in parts costs little more.
  const double share = std::pow(std::min(n_slices, 1.0), 1.0 / std::max<double>(dimension, 1));
  SpacetimeSamples coordinates =
      coordinates_in_space(field, std::max(2.0, share * space_refinement[dimension]));
  const double slice = width(times) / std::ceil(n_slices);
  for (int i = 0; i < n_slices; ++i) {
    coordinates[time_axis] = {times.lower + (i + 0.5) * slice};
    const std::vector<double> values = on_lattice(field, coordinates);
    for (int d = 0; d < 3; ++d)
      scan(field, coordinates, values, d, candidates);
  }
  if (!steady) {
    coordinates = coordinates_in_space(field, 1 / spacings_per_line);
    coordinates[time_axis] = evenly_spaced(times, n_samples(field, time_axis, time_refinement));
    scan(field, coordinates, on_lattice(field, coordinates), time_axis, candidates);
  }

  record(field, candidates, slice, list);
}

void search_smooth_pulses(SearchedField &field, const Spacetime &narrowest, FeatureList &list) {
  SpacetimeSamples coordinates;
  for (int d = 0; d < 4; ++d) {
    const double per_spacing = field.spacing[d] / narrowest[d];
    coordinates[d] =
        evenly_spaced(field.domain[d],
                      n_samples(field, d,
                                d == time_axis ? 2 * per_spacing
                                               : std::max(per_spacing, 0.5 / spacings_per_line)));
  }
  Candidates candidates;
  scan(field, coordinates, on_lattice(field, coordinates), time_axis, candidates);

  record(field, candidates, field.spacing[time_axis], list);
}

} // namespace adelm
