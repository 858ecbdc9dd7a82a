#include <adelm/problem/narrow_scales.h>

#include <adelm/parallel/collective.h>
#include <adelm/problem/ridges.h>
#include <adelm/problem/stretched_search.h>
#include <adelm/problem/survey.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <set>
#include <span>

namespace adelm {

namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();

/// The coarsest mesh and the longest substep sample at least this finely.
constexpr double samples_per_length = 12;
constexpr double samples_per_run = 16;
/// Up to this ratio of its sides, a box is searched as it is.
constexpr double most_plain_aspect = 4;
/// A path takes at most about this many substeps to cross the domain.
constexpr double most_samples_per_length = 1e5;

/// Few distinct limits make few breaks.
double power_of_two_below(const double value) {
  return std::isfinite(value) && value > 0 ? std::exp2(std::ilogb(value)) : infinity;
}

/// The search covers the bounding box, and a formula may be singular in a hole.
bool reaches_domain(const Model &model, const Feature &feature) {
  const Point nearest = model.geometry->nearest_inside(feature.position);
  const double distance =
      std::hypot(nearest[0] - feature.position[0], nearest[1] - feature.position[1],
                 nearest[2] - feature.position[2]);
  return distance <= std::max(8 * feature.width, model.length() / samples_per_length);
}

Point stretch_of(const Model &model) {
  Point stretch = {1, 1, 1};
  if (!model.is_box)
    return stretch;
  for (int d = 0; d < model.dimension; ++d)
    stretch[d] = model.extent(d) / model.length();
  const auto [least, largest] = std::ranges::minmax(std::span(stretch).first(model.dimension));
  return largest > most_plain_aspect * least ? stretch : Point{1, 1, 1};
}

/// A smooth ridge that moves sweeps over the nodes, and a jet shows in what it carries. The region
/// of a curved boundary is mostly not on it.
bool may_hide_ridges(const Model &model, const Coefficient &field, const Region &region) {
  return model.dimension > 1 && &field != &model.velocity &&
         (region.boundary_id < 0 || model.is_box) &&
         (field.traits.steady || !field.traits.continuous ||
          region.time.lower == region.time.upper);
}

/// Searches window by window, since gridded data is held in parts.
std::vector<Feature> search(const Model &model, const Coefficient &field, Region region,
                            const Interval span, std::vector<NarrowPlace> &places,
                            const double negligible = 0) {
  std::vector<Feature> features;
  if (field.is_constant() || field.evaluator->is_distributed())
    return features;
  const Point stretch = stretch_of(model);
  region.time.upper = span.lower;
  do {
    region.time = {region.time.upper, span.upper};
    if (span.lower < span.upper)
      region.time.upper = std::min(span.upper, field.evaluator->horizon(region.time.lower));
    field.evaluator->hold(region.time);
    const std::vector<Feature> found = find_stretched_features(
        *field.evaluator, model.dimension, region, stretch, model.length() / samples_per_length,
        model.duration() / samples_per_run, negligible);
    if (may_hide_ridges(model, field, region))
      std::ranges::copy(places_along_ridges(found, *field.evaluator, model, region, stretch),
                        std::back_inserter(places));
    for (const Feature &feature : found)
      if (reaches_domain(model, feature)) {
        features.push_back(feature);
        if (std::isfinite(feature.width))
          places.push_back({feature.position,
                            widths_of(feature, *field.evaluator, model, region, stretch),
                            feature.lifetime});
      }
  } while (region.time.upper < span.upper);
  return features;
}

/// The boxes around the faces of each boundary, merged into one for each id unless they are few.
std::vector<Region> boundary_regions(const Model &model) {
  const int dimension = model.dimension;
  std::map<int, std::vector<Region>> faces;
  const int n = dimension == 1 ? 1 : dimension == 2 ? 5 : 25;
  PointList xi;
  PointList x;
  xi.resize(n);
  x.resize(n);
  for (int tree = 0; tree < model.geometry->n_trees(); ++tree)
    for (int face = 0; face < 2 * dimension; ++face) {
      const int id = model.geometry->boundary_id(tree, face);
      if (id < 0)
        continue;
      for (int i = 0; i < n; ++i)
        for (int d = 0, digits = i; d < dimension; ++d)
          if (d == face / 2) {
            xi.x[d][i] = face % 2;
          } else {
            xi.x[d][i] = digits % 5 / 4.0;
            digits /= 5;
          }
      model.geometry->map(tree, n, xi.read(), x.write());
      Region &region = faces[id].emplace_back();
      region.boundary_id = id;
      for (int d = 0; d < dimension; ++d) {
        region.lower[d] = *std::ranges::min_element(x.x[d]);
        region.upper[d] = *std::ranges::max_element(x.x[d]);
      }
    }

  std::vector<Region> regions;
  for (const auto &[id, list] : faces) {
    const bool merge = model.is_box || list.size() > 64;
    regions.insert(regions.end(), list.begin(), merge ? list.begin() + 1 : list.end());
    if (merge)
      for (const Region &face : list)
        for (int d = 0; d < dimension; ++d) {
          regions.back().lower[d] = std::min(regions.back().lower[d], face.lower[d]);
          regions.back().upper[d] = std::max(regions.back().upper[d], face.upper[d]);
        }
  }
  return regions;
}

/// The largest magnitude of a scalar field among its features and a few points of a region.
double magnitude(const Model &model, const Coefficient &field, const Region &region,
                 const std::vector<Feature> &features) {
  if (field.traits.zero)
    return 0;
  double largest = 0;
  for (const Feature &feature : features)
    largest = std::max(largest, feature.amplitude);
  PointList points = survey_points(model, 64);
  for (int d = 0; d < model.dimension; ++d)
    for (double &x : points.x[d])
      x = std::clamp(x, region.lower[d], region.upper[d]);
  const std::vector<int> ids(points.size(), region.boundary_id);
  std::vector<double> values(points.size());
  double *const first = values.data();
  for (const double time : survey_times(field, {model.start_time, model.end_time})) {
    field.evaluator->hold({time, time});
    field.evaluator->evaluate({points.size(), points.read(), time, nullptr, ids.data()}, &first);
    for (const double value : values)
      largest = std::isfinite(value) ? std::max(largest, std::abs(value)) : largest;
  }
  return largest;
}

/// A root mean square.
double typical_initial_value(const Model &model) {
  const PointList points = survey_points(model);
  std::vector<double> values(points.size());
  model.initial_value.evaluate(points.at_time(model.start_time), values.data());
  return std::sqrt(std::inner_product(values.begin(), values.end(), values.begin(), 0.0) /
                   static_cast<double>(values.size()));
}

void append(std::vector<Feature> &list, const std::vector<Feature> &more) {
  list.insert(list.end(), more.begin(), more.end());
}

} // namespace

SamplingSchedule::SamplingSchedule(const std::vector<Feature> &features, const Limit everywhere)
    : limits(1, everywhere) {
  std::map<double, std::vector<std::pair<Limit, bool>>> events; // True where a feature begins.
  for (const Feature &feature : features) {
    const Limit limit = {power_of_two_below(feature.width), power_of_two_below(feature.duration)};
    events[feature.lifetime.lower].emplace_back(limit, true);
    events[feature.lifetime.upper].emplace_back(limit, false);
  }
  std::multiset<double> lengths = {everywhere.length};
  std::multiset<double> durations = {everywhere.duration};
  for (const auto &[time, changes] : events) {
    for (const auto &[limit, begins] : changes)
      if (begins) {
        lengths.insert(limit.length);
        durations.insert(limit.duration);
      } else {
        lengths.erase(lengths.find(limit.length));
        durations.erase(durations.find(limit.duration));
      }
    if (const Limit now = {*lengths.begin(), *durations.begin()}; now != limits.back()) {
      breaks.push_back(time);
      limits.push_back(now);
    }
  }
}

SamplingSchedule::Limit SamplingSchedule::at(const double time) const {
  return limits[std::ranges::upper_bound(breaks, time) - breaks.begin()];
}

std::vector<double> SamplingSchedule::changes(const Interval span) const {
  const auto first = std::ranges::upper_bound(breaks, span.lower);
  return {first, std::lower_bound(first, breaks.end(), span.upper)};
}

NarrowScales::NarrowScales(const Model &model, const Settings &settings)
    : stretch(stretch_of(model)) {
  const double spacing = model.length() / samples_per_length;
  const double interval = model.duration() / samples_per_run;
  std::vector<Feature> on_paths;
  std::vector<Feature> in_steps;
  std::vector<Feature> obstacles;
  const Interval run = {model.steady ? model.end_time : model.start_time, model.end_time};
  const auto search_run = [&](const Coefficient &field, const Region &region, double least = 0) {
    return search(model, field, region, run, places, least);
  };
  collectively(model.communicator, [&] {
    const Region &domain = model.geometry->bounding_box();
    of_initial_value = search(model, model.initial_value, domain,
                              {model.start_time, model.start_time}, initial_places);

    obstacles = search_run(model.source, domain);
    forcing = magnitude(model, model.source, domain, obstacles) * model.duration();
    append(obstacles, search_run(model.reaction, domain));
    append(obstacles, search_run(model.capacity, domain));
    on_paths = obstacles;
    append(on_paths, search_run(model.velocity, domain));
    carried = on_paths;
    for (const PointRate &point : model.point_sources)
      append(in_steps, search_run(point.rate, {point.position, point.position, {}}));

    const double negligible =
        1e-3 * settings.tolerance * settings.reference_scale.value_or(typical_initial_value(model));
    for (const Region &region : boundary_regions(model)) {
      if (model.conditions.may_hold(region.boundary_id, Condition::value)) {
        const std::vector<Feature> features = search_run(model.boundary_value, region, negligible);
        forcing = std::max(forcing, magnitude(model, model.boundary_value, region, features));
        append(carried, features);
        append(fixed, features);
      }
      if (model.conditions.may_hold(region.boundary_id, Condition::flux)) {
        const std::vector<Feature> features = search_run(model.boundary_flux, region);
        forcing = std::max(forcing, magnitude(model, model.boundary_flux, region, features) *
                                        model.duration() / model.length());
        append(fixed, features);
        append(fixed, search_run(model.transfer_coefficient, region));
      }
    }

    const std::vector<Feature> of_diffusivity = search_run(model.diffusivity, domain);
    append(obstacles, of_diffusivity);
    append(fixed, of_diffusivity);
    append(in_steps, on_paths);
    append(in_steps, fixed);
  });

  for (Feature &feature : on_paths)
    if (const double least = model.length() / most_samples_per_length; feature.width < least) {
      feature.width = least;
      too_narrow = true;
    }
  const bool smooth_in_space = model.velocity.traits.affine && model.source.traits.uniform &&
                               model.reaction.traits.uniform && model.capacity.traits.uniform;
  const bool steady = model.velocity.traits.steady && model.source.traits.steady &&
                      model.reaction.traits.steady && model.capacity.traits.steady;
  along_paths = SamplingSchedule(
      on_paths, {smooth_in_space ? infinity : spacing, steady ? infinity : interval});
  of_steps = SamplingSchedule(in_steps, {});
  of_obstacles = SamplingSchedule(obstacles, {});
  if (settings.error_control == Settings::ErrorControl::tolerance)
    growth = possible_growth(model);
}

} // namespace adelm
