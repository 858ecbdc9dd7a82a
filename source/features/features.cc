#include <adelm/features/features.h>

#include <adelm/features/feature_search.h>
#include <adelm/formulas/interval_arithmetic.h>

#include <cmath>

namespace adelm {

namespace {

/// The largest finite magnitude at a few points, which stay off the edges and the planes of
/// symmetry, where formulas are often singular.
double typical_magnitude(const SearchedField &field) {
  SpacetimeSamples coordinates;
  for (int d = 0; d < 4; ++d) {
    const Interval span = field.domain[d];
    coordinates[d] =
        evenly_spaced({span.lower + 0.1372 * width(span), span.upper - 0.0917 * width(span)}, 3);
  }
  return largest_finite(field.at(lattice(coordinates)));
}

/// Plain samples cannot miss a bump that is half a spacing wide at half height.
bool is_nearly_resolved(const SearchedField &field, const Spacetime &narrowest) {
  constexpr double most_samples_per_interval = 32;
  return std::min({narrowest[0], narrowest[1], narrowest[2]}) >= field.spacing[0] / 2 &&
         narrowest[time_axis] * most_samples_per_interval >= field.spacing[time_axis];
}

/// Bounds on shorter spans are tighter.
Spacetime narrowest_over_time(const SearchedField &field, Region region, const int n_halvings) {
  Spacetime narrowest = field.evaluator.narrowest(field.component, region);
  const Interval times = region.time;
  if (n_halvings == 0 || width(times) == 0 || is_nearly_resolved(field, narrowest))
    return narrowest;
  region.time = {times.lower, midpoint(times)};
  narrowest = narrowest_over_time(field, region, n_halvings - 1);
  if (!is_nearly_resolved(field, narrowest))
    return narrowest;
  region.time = {midpoint(times), times.upper};
  std::ranges::transform(narrowest, narrowest_over_time(field, region, n_halvings - 1),
                         narrowest.begin(), [](double a, double b) { return std::min(a, b); });
  return narrowest;
}

} // namespace

std::vector<Feature> find_features(const Evaluator &field, const int dimension,
                                   const Region &region, const double spacing,
                                   const double interval, const double negligible) {
  const Traits traits = field.traits();
  if (traits.steady && (traits.uniform || traits.affine))
    return {};
  SearchedField searched = {
      field, 0, {}, region.boundary_id, {spacing, spacing, spacing, interval}, negligible};
  for (int d = 0; d < dimension; ++d)
    searched.domain[d] = side(region, d);
  searched.domain[time_axis] = region.time;

  const bool has_bounds = field.enclose(0, region, searched.spacing).has_value();
  FeatureList list;
  for (; searched.component < field.n_components(); ++searched.component) {
    searched.scale = typical_magnitude(searched);
    const Spacetime narrowest = narrowest_over_time(searched, region, 4);
    searched.least_chord = has_bounds ? Spacetime{} : narrowest;
    if (!is_nearly_resolved(searched, narrowest)) {
      if (!has_bounds || !search_by_bisection(searched, list))
        search_by_sampling(searched, list);
      if (!has_bounds && field.range(searched.component, region))
        search_by_range(searched, list);
    } else if (narrowest[time_axis] < interval / 2) {
      // Bounds on a Gaussian that moves are loose, and bisection would be slow to clear it.

      SearchedField finer = searched;
      for (double &length : finer.spacing)
        length /= 2;
      search_smooth_pulses(finer, narrowest, list);
    }
  }
  return list.features();
}

} // namespace adelm
