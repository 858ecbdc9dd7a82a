#include <adelm/fields/features.h>

#include <adelm/fields/feature_search.h>
#include <adelm/fields/interval_arithmetic.h>

#include <cmath>

namespace adelm {

namespace {

/// The largest finite magnitude at a few points, which stay off the edges and the planes of
/// symmetry, where formulas are often singular.
double typical_magnitude(const SearchedField &field) {
  SpacetimeSamples coordinates;
  for (int d = 0; d < 4; ++d) {
    const Interval side = field.domain[d];
    coordinates[d] =
        evenly_spaced({side.lower + 0.1372 * width(side), side.upper - 0.0917 * width(side)}, 3);
  }
  double largest = 0;
  for (const double value : field.at(lattice(coordinates)))
    largest = std::isfinite(value) ? std::max(largest, std::abs(value)) : largest;
  return largest;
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
    searched.domain[d] = {region.lower[d], region.upper[d]};
  searched.domain[time_axis] = region.time;

  const bool has_bounds = field.enclose(0, region, searched.spacing).has_value();
  FeatureList list;
  for (; searched.component < field.n_components(); ++searched.component) {
    searched.scale = typical_magnitude(searched);
    if (!has_bounds || !search_by_bisection(searched, list))
      search_by_sampling(searched, list);
  }
  return list.features();
}

} // namespace adelm
