#include <adelm/problem/stretched_search.h>

#include <algorithm>
#include <cmath>

namespace adelm {

namespace {

Region scaled(Region region, const Point &factors) {
  for (int d = 0; d < 3; ++d) {
    region.lower[d] *= factors[d];
    region.upper[d] *= factors[d];
  }
  return region;
}

class StretchedField final : public Evaluator {
public:
  StretchedField(const Evaluator &field, const int dimension, const Point &stretch)
      : field(field), dimension(dimension), stretch(stretch) {}

  int n_components() const override { return field.n_components(); }
  Traits traits() const override { return field.traits(); }

  void evaluate(const Points &points, double *const *values) const override {
    PointList moved;
    for (std::size_t i = 0; i < points.size; ++i) {
      Point x = {};
      for (int d = 0; d < dimension; ++d)
        x[d] = stretch[d] * points.x[d][i];
      moved.push_back(x);
    }
    Points batch = points;
    batch.x = moved.read();
    field.evaluate(batch, values);
  }

  std::optional<Interval> range(const int component, const Region &region) const override {
    return field.range(component, scaled(region, stretch));
  }

  std::optional<Enclosure> enclose(const int component, const Region &region,
                                   const std::array<double, 4> &resolution) const override {
    std::array<double, 4> spacing = resolution;
    for (int d = 0; d < 3; ++d)
      spacing[d] *= stretch[d];
    std::optional<Enclosure> bounds = field.enclose(component, scaled(region, stretch), spacing);
    for (int d = 0; bounds && d < 3; ++d)
      for (Interval *slope : {&bounds->gentle_slope[d], &bounds->steep_slope[d]})
        *slope = {slope->lower * stretch[d], slope->upper * stretch[d]};
    return bounds;
  }

  std::array<double, 4> narrowest(const int component, const Region &region) const override {
    std::array<double, 4> widths = field.narrowest(component, scaled(region, stretch));
    for (int d = 0; d < 3; ++d)
      widths[d] /= stretch[d];
    return widths;
  }

private:
  const Evaluator &field;
  const int dimension;
  const Point stretch;
};

} // namespace

std::vector<Feature> find_stretched_features(const Evaluator &field, const int dimension,
                                             const Region &region, const Point &stretch,
                                             const double spacing, const double interval,
                                             const double negligible) {
  if (stretch == Point{1, 1, 1})
    return find_features(field, dimension, region, spacing, interval, negligible);
  std::vector<Feature> features =
      find_features(StretchedField(field, dimension, stretch), dimension,
                    scaled(region, {1 / stretch[0], 1 / stretch[1], 1 / stretch[2]}), spacing,
                    interval, negligible);
  for (Feature &feature : features)
    for (int d = 0; d < dimension; ++d)
      feature.position[d] =
          std::clamp(stretch[d] * feature.position[d], region.lower[d], region.upper[d]);
  return features;
}

std::vector<double> values_in(const Region &region, const Evaluator &field, const PointList &points,
                              const double time) {
  const std::size_t n = points.size();
  std::vector<double> values(n * field.n_components());
  std::array<double *, 9> components = {};
  for (int c = 0; c < field.n_components(); ++c)
    components[c] = values.data() + c * n;
  const std::vector<int> ids(n, region.boundary_id);
  if (n > 0)
    field.evaluate({n, points.read(), time, nullptr, ids.data()}, components.data());
  return values;
}

// Steps away from the feature, doubling the distance, until the field has changed on either side.
Point widths_of(const Feature &feature, const Evaluator &field, const Model &model,
                const Region &region, const Point &stretch) {
  constexpr double notable_change = 0.3;
  Point widths = {};
  for (int d = 0; d < model.dimension; ++d) {
    widths[d] = feature.width * stretch[d];
    if (!feature.is_narrow[d]) {
      widths[d] = model.extent(d);
      continue;
    }
    PointList line;
    line.push_back(feature.position);
    for (double offset = 2 * widths[d]; offset > 0 && offset < model.extent(d); offset *= 2)
      for (const double sign : {-1, 1}) {
        Point x = feature.position;
        x[d] = std::clamp(x[d] + sign * offset, region.lower[d], region.upper[d]);
        line.push_back(x);
      }
    const std::size_t n = line.size();
    const std::vector<double> values = values_in(region, field, line, feature.time);
    const auto is_alike = [&](const std::size_t i) {
      for (std::size_t first = 0; first < values.size(); first += n)
        if (!(std::abs(values[first + i] - values[first]) <= notable_change * feature.amplitude))
          return false;
      return true;
    };
    for (std::size_t i = 1; i < n && is_alike(i) && is_alike(i + 1); i += 2)
      widths[d] *= 2;
  }
  return widths;
}

} // namespace adelm
