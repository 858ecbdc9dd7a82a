#include <adelm/features/feature_profile.h>

#include <adelm/formulas/interval_arithmetic.h>

#include <cmath>
#include <numbers>

namespace adelm {

namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();

/// The field along a line through a candidate, with the feature upwards and without the trend.
/// The samples crowd geometrically towards the candidate, so that they resolve any width.
struct Line {
  Line(const SearchedField &field, const Candidate &candidate, const int axis)
      : domain(field.domain[axis]) {
    const double center = candidate.position[axis];
    std::vector<double> offsets = {2.5 * field.spacing[axis]};
    while (offsets.back() > field.finest(axis))
      offsets.push_back(offsets.back() / std::numbers::sqrt2);
    const auto append = [&](const double offset) {
      const double place = std::clamp(center + offset, domain.lower, domain.upper);
      if (x.empty() || place > x.back())
        x.push_back(place);
    };
    for (const double offset : offsets)
      append(-offset);
    append(0);
    start = size() - 1;
    for (auto offset = offsets.rbegin(); offset != offsets.rend(); ++offset)
      append(*offset);

    SpacetimeSamples points;
    for (int d = 0; d < 4; ++d)
      points[d] = d == axis ? x : std::vector(x.size(), candidate.position[d]);
    height = field.at(points);
    const double slope = trend();
    for (int i = 0; i < size(); ++i)
      height[i] = candidate.sign * (height[i] - slope * (x[i] - center));
  }

  /// The part of the slope on which both ends agree, which no one feature can have caused.
  double trend() const {
    if (size() < 2)
      return 0;
    const int n = size();
    const double left = (height[1] - height[0]) / (x[1] - x[0]);
    const double right = (height[n - 1] - height[n - 2]) / (x[n - 1] - x[n - 2]);
    return std::isfinite(left + right) ? nearest_to_zero(between(left, right)) : 0;
  }

  int size() const { return static_cast<int>(x.size()); }
  bool has(const int i) const { return i >= 0 && i < size(); }

  /// The highest sample that is reached from the start without going down.
  int summit(const double noise) const {
    int top = start;
    for (const int step : {-1, 1}) {
      int best = start;
      for (int i = start + step; has(i) && !(height[i] < height[best] - noise); i += step)
        if (std::isfinite(height[i]) && height[i] > height[best])
          best = i;
      top = height[best] > height[top] ? best : top;
    }
    return top;
  }

  /// How far the line falls from a summit before it levels off; zero if it does not. Near a smooth
  /// maximum twice the distance gives four times the fall, and beyond a feature no more.
  double fall(const int top, const int step, const double least) const {
    for (int i = top + step, twice = i; has(i); i += step) {
      const double depth = height[top] - height[i];
      if (!(depth > least) || std::isinf(depth))
        continue;
      while (has(twice) && std::abs(x[twice] - x[top]) < 1.99 * std::abs(x[i] - x[top]))
        twice += step;
      if (!has(twice))
        return 0;
      if (const double later = height[top] - height[twice]; later < 1.15 * depth)
        return std::max(depth, later);
    }
    return 0;
  }

  /// A small fall on one side alone is but a bend in the background.
  double prominence(const int top, const double least) const {
    const double left = fall(top, -1, least);
    const double right = fall(top, 1, least);
    if (left > 0 && right > 0)
      return std::min(left, right);
    const double bend =
        std::max(std::abs(height.front() - height[top]), std::abs(height.back() - height[top]));
    return left + right < 0.25 * bend ? 0 : left + right;
  }

  /// Where the line first sinks to a level, or meets the edge of the domain; else infinite.
  double crossing(const int top, const int step, const double level) const {
    for (int i = top + step; has(i); i += step)
      if (height[i] < level) {
        const double share = (level - height[i]) / (height[i - step] - height[i]);
        return std::isfinite(share) ? std::lerp(x[i], x[i - step], share) : x[i];
      }
    const double end = step < 0 ? x.front() : x.back();
    return end == domain.lower || end == domain.upper ? end : step * infinity;
  }

  Interval domain;
  std::vector<double> x;
  std::vector<double> height;
  int start = 0;
};

/// Measures along one axis, and moves the candidate along it. False if it has hardly moved.
bool center_along(const SearchedField &field, const int axis, Candidate &candidate,
                  Profile &profile) {
  profile.chord[axis] = infinity;
  const Line line(field, candidate, axis);

  const double least = std::max(field.negligible(), 0.1 * candidate.departure);
  int top = line.summit(field.negligible());
  if (line.prominence(top, least) == 0) // The climb may have followed the slope of a plateau.
    top = line.start;
  const double amplitude = line.prominence(top, least);
  if (amplitude == 0)
    return false;

  const double level = line.height[top] - amplitude / 2;
  const Interval above = {line.crossing(top, -1, level), line.crossing(top, 1, level)};

  const double spacing = field.spacing[axis];
  double &position = candidate.position[axis];
  const double before = position;
  // A smooth tail that the edge cuts off is no feature, so more is asked there.
  const bool at_edge = above.lower == line.domain.lower || above.upper == line.domain.upper;
  const double chord = std::max(width(above), field.least_chord[axis] / (at_edge ? 2 : 1));
  if (chord < (at_edge ? spacing / 8 : spacing)) {
    position = midpoint(above);
    profile.chord[axis] = chord;
    profile.amplitude = std::max(profile.amplitude, amplitude);
    candidate.departure = std::max(candidate.departure, amplitude);
  } else if (width(above) < 2 * spacing) {
    position = midpoint(above);
  } else {
    // Near the rim of a wide plateau, chords along the other axes are short.
    position = std::max(above.lower + spacing, std::min(position, above.upper - spacing));
    position = std::clamp(position, line.domain.lower, line.domain.upper);
  }
  return std::abs(position - before) > 0.05 * std::min(spacing, width(above));
}

} // namespace

SpacetimeSamples lattice(const SpacetimeSamples &coordinates) {
  std::size_t n = 1;
  for (const std::vector<double> &along_axis : coordinates)
    n *= along_axis.size();
  SpacetimeSamples points;
  std::size_t stride = 1;
  for (int d = 0; d < 4; ++d) {
    points[d].resize(n);
    for (auto next = points[d].begin(); next != points[d].end();)
      for (const double x : coordinates[d])
        next = std::fill_n(next, stride, x);
    stride *= coordinates[d].size();
  }
  return points;
}

std::vector<double> evenly_spaced(const Interval interval, const int n) {
  if (n == 1 || width(interval) == 0)
    return {midpoint(interval)};
  std::vector<double> x(n);
  for (int i = 0; i < n; ++i)
    x[i] = std::lerp(interval.lower, interval.upper, i / (n - 1.0));
  return x;
}

double largest_finite(const std::vector<double> &values) {
  double largest = 0;
  for (const double value : values)
    if (std::abs(value) > largest && std::isfinite(value))
      largest = std::abs(value);
  return largest;
}

std::vector<double> SearchedField::at(const SpacetimeSamples &points) const {
  const std::size_t n = points[0].size();
  std::vector<std::vector<double>> values(evaluator.n_components(), std::vector<double>(n));
  std::vector<double *> rows(values.size());
  std::ranges::transform(values, rows.begin(), [](std::vector<double> &row) { return row.data(); });
  const std::vector<int> ids(n, boundary_id);
  const std::vector<double> &times = points[time_axis];
  const bool one_time = std::ranges::count(times, times[0]) == std::ssize(times);
  evaluator.evaluate({n,
                      {points[0].data(), points[1].data(), points[2].data()},
                      times[0],
                      one_time ? nullptr : times.data(),
                      boundary_id >= 0 ? ids.data() : nullptr},
                     rows.data());
  return std::move(values[component]);
}

Region SearchedField::region(const SpacetimeBox &sides) const {
  const auto &[x, y, z, t] = sides;
  return {{x.lower, y.lower, z.lower}, {x.upper, y.upper, z.upper}, t, boundary_id};
}

double SearchedField::finest(const int axis) const {
  return 1e-15 * std::max(magnitude(domain[axis]), spacing[axis]);
}

int SearchedField::longest_axis(const SpacetimeBox &box, double least, const unsigned axes) const {
  int axis = -1;
  for (int d = 0; d < 4; ++d)
    if ((axes >> d & 1U) != 0 && width(box[d]) > std::max(least * spacing[d], 16 * finest(d))) {
      least = width(box[d]) / spacing[d];
      axis = d;
    }
  return axis;
}

bool Profile::is_narrow(const int axis) const {
  return std::isfinite(chord[axis]);
}

Interval Profile::extent(const int axis) const {
  return {center[axis] - 3 * chord[axis], center[axis] + 3 * chord[axis]};
}

std::optional<Profile> measure(const SearchedField &field, const Candidate &start) {
  constexpr int most_sweeps = 8;
  Candidate candidate = start;
  Profile profile = {{}, {infinity, infinity, infinity, infinity}};
  bool moved = true;
  for (int sweep = 0; moved && sweep < most_sweeps; ++sweep) {
    moved = false;
    profile.amplitude = 0;
    for (int axis = 0; axis < 4; ++axis)
      if (width(field.domain[axis]) > 0)
        moved = center_along(field, axis, candidate, profile) || moved;
    if (profile.amplitude == 0)
      return std::nullopt;
  }
  // What holds at one number alone, such as x == 0.5, has no weight in any integral.
  for (int axis = 0; axis < 4; ++axis)
    if (profile.chord[axis] < 8 * field.finest(axis))
      return std::nullopt;
  profile.center = candidate.position;
  return profile;
}

void FeatureList::add(const Profile &profile, Interval lifetime, const SearchedField &field) {
  const Interval all_times = field.domain[time_axis];
  lifetime = field.evaluator.traits().steady
                 ? all_times
                 : hull(lifetime, {profile.center[time_axis], profile.center[time_axis]});
  lifetime = {std::max(lifetime.lower, all_times.lower), std::min(lifetime.upper, all_times.upper)};
  const auto is_same = [&](const Profile &other) {
    for (int d = 0; d < 4; ++d) {
      const double chord = std::min(profile.chord[d], other.chord[d]);
      if (std::max(profile.chord[d], other.chord[d]) > 1.5 * chord)
        return false;
      // A pulse is one entry, wherever it was seen.
      if ((d == time_axis || profile.is_narrow_in_space()) &&
          std::abs(profile.center[d] - other.center[d]) > std::min(chord, field.spacing[d]) / 2)
        return false;
    }
    return true;
  };
  for (auto &[other, span] : entries)
    if (is_same(other)) {
      other = profile.amplitude > other.amplitude ? profile : other;
      span = hull(span, lifetime);
      return;
    }
  entries.emplace_back(profile, lifetime);
}

std::vector<Feature> FeatureList::features() const {
  std::vector<Feature> list;
  for (const auto &[profile, lifetime] : entries) {
    const auto &[x, y, z, t] = profile.center;
    // Across a ridge that is oblique to the axes, 1/width² is the sum of 1/chord².
    double sum = 0;
    for (int d = 0; d < 3; ++d)
      sum += 1 / (profile.chord[d] * profile.chord[d]);
    list.push_back({{x, y, z},
                    t,
                    1 / std::sqrt(sum),
                    profile.chord[time_axis],
                    lifetime,
                    profile.amplitude,
                    {profile.is_narrow(0), profile.is_narrow(1), profile.is_narrow(2)}});
  }
  return list;
}

} // namespace adelm
