// Whatever hides between samples must both rise and fall steeply along some axis. Boxes in which
// the bounds on the slope rule that out are dropped: smooth parts, and lone jumps and fronts.
// Halves overlap, so that both flanks of a feature stay together in one of them.

#include <adelm/features/feature_search.h>

#include <adelm/formulas/interval_arithmetic.h>

#include <bit>
#include <cmath>
#include <deque>

namespace adelm {

namespace {

/// A box of at most this many spacings is a cell, and is searched for one feature at a time.
constexpr double cell_size = 3;
constexpr std::size_t most_cells = 4096;
/// The boxes that one descent may visit.
constexpr int most_visits = 1000;
/// Within this many spacings of a division by zero, a formula's shape is that of its rounding.
constexpr double pole_size = 1e-4;

struct Box {
  SpacetimeBox sides;
  Enclosure bounds;
  /// Bit d is set if something may hide along axis d.
  unsigned suspect_axes = 0;
  unsigned varying_axes = 0;

  bool is_suspect(const int d) const { return (suspect_axes >> d & 1U) != 0; }
  bool varies(const int d) const { return (varying_axes >> d & 1U) != 0; }
};

/// The extremes among the samples of a box.
struct Probe {
  Interval values = {all_numbers.upper, all_numbers.lower};
  Candidate highest = {{}, 1, 0};
  Candidate lowest = {{}, -1, 0};
  /// From lowest to highest, without the trend.
  double spread = 0;
};

class Bisection {
public:
  Bisection(SearchedField &field, FeatureList &list) : field(field), list(list) {}

  bool run() {
    std::vector<Box> long_features;
    for (const Box &box : localize({examine(field.domain)}, false))
      if (const std::optional<Profile> profile = descend(box)) {
        if (profile->is_narrow_in_space() && axis_to_localize(box, true) >= 0)
          long_features.push_back(box);
        else
          record_all(box, *profile);
      }
    // A ridge, or a bump that lasts, has an entry in every cell.
    for (const Box &box : localize({long_features.begin(), long_features.end()}, true))
      if (const std::optional<Profile> profile = descend(box))
        record_all(box, *profile);
    return is_settled;
  }

private:
  Box examine(const SpacetimeBox &sides) const {

    Spacetime resolution;
    for (int d = 0; d < 4; ++d)
      resolution[d] = std::min(field.spacing[d], width(sides[d]) / cell_size);
    Box box = {sides, field.evaluator.enclose(field.component, field.region(sides), resolution)
                          .value_or(Enclosure{})};
    for (int d = 0; d < 4 && box.bounds.steep_change > field.negligible(); ++d) {
      const Interval slope = box.bounds.steep_slope[d];
      if (magnitude(slope) > 0 || magnitude(box.bounds.gentle_slope[d]) > 0)
        box.varying_axes |= 1U << d;
      const bool at_edge =
          sides[d].lower == field.domain[d].lower || sides[d].upper == field.domain[d].upper;
      const double steepness = at_edge ? magnitude(slope) : std::min(slope.upper, -slope.lower);
      if (steepness * width(sides[d]) > field.negligible())
        box.suspect_axes |= 1U << d;
    }
    return box;
  }

  std::array<Box, 2> halves(const Box &box, const int d) const {
    const double overlap = std::min(field.spacing[d], width(box.sides[d]) / cell_size) / 2;
    SpacetimeBox low = box.sides;
    SpacetimeBox high = box.sides;
    low[d].upper = midpoint(box.sides[d]) + overlap;
    high[d].lower = midpoint(box.sides[d]) - overlap;
    return {examine(low), examine(high)};
  }

  int axis_to_localize(const Box &box, const bool along_features) const {
    constexpr unsigned space_axes = 0b111;
    return field.longest_axis(box.sides, cell_size,
                              along_features ? space_axes | box.varying_axes : box.suspect_axes);
  }

  /// Splits breadth first, so that at the limit all boxes are alike in size. Those with the
  /// greatest change come first, and set the scale beside which tails are negligible.
  std::vector<Box> localize(std::deque<Box> open, const bool along_features) const {
    std::vector<Box> done;
    for (; !open.empty(); open.pop_front()) {
      const Box box = open.front();
      const int axis = axis_to_localize(box, along_features);
      if (box.suspect_axes == 0)
        continue;
      if (axis < 0 || open.size() + done.size() >= most_cells)
        done.push_back(box);
      else
        for (const Box &half : halves(box, axis))
          if (half.suspect_axes != 0)
            open.push_back(half);
    }
    std::ranges::stable_sort(done, std::greater(),
                             [](const Box &box) { return box.bounds.steep_change; });
    return done;
  }

  Probe probe(const Box &box, const Enclosure &in_cell) {
    SpacetimeSamples coordinates;
    for (int d = 0; d < 4; ++d)
      coordinates[d] = evenly_spaced(box.sides[d], box.is_suspect(d) ? 5 : box.varies(d) ? 2 : 1);
    const SpacetimeSamples points = lattice(coordinates);
    const std::vector<double> values = field.at(points);
    Probe seen;

    Interval heights = seen.values;
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (!std::isfinite(values[i]))
        continue;
      const Spacetime position = {points[0][i], points[1][i], points[2][i], points[3][i]};
      double height = values[i];
      for (int d = 0; d < 4; ++d)
        height -= nearest_to_zero(in_cell.gentle_slope[d]) * (position[d] - box.sides[d].lower);
      if (height > heights.upper)
        seen.highest.position = position;
      if (height < heights.lower)
        seen.lowest.position = position;
      heights = hull(heights, {height, height});
      seen.values = hull(seen.values, {values[i], values[i]});
    }

    seen.spread = std::max(0.0, width(heights));
    if (std::isfinite(width(box.bounds.value)))
      field.scale = std::max(field.scale, magnitude(seen.values));
    return seen;
  }

  bool is_at_pole(const Profile &profile) const {
    SpacetimeBox sides;
    bool is_tiny = false;
    for (int d = 0; d < 4; ++d) {
      const double reach = profile.is_narrow(d) ? pole_size * field.spacing[d] : 0;
      sides[d] = {profile.center[d] - reach, profile.center[d] + reach};
      is_tiny = is_tiny || profile.chord[d] < reach;
    }
    return is_tiny && std::isinf(width(examine(sides).bounds.value));
  }

  std::optional<Profile> measure_extremes(Probe seen, const double change) {
    for (Candidate *const candidate : {&seen.highest, &seen.lowest}) {
      candidate->departure = std::min(seen.spread, change);
      if (candidate->departure <= field.negligible())
        break;
      if (const auto profile = measure(field, *candidate); profile && !is_at_pole(*profile)) {
        field.scale = std::max(field.scale, profile->amplitude);
        return profile;
      }
    }
    return std::nullopt;
  }

  /// Follows the greatest change into ever smaller boxes, until samples show what causes it.
  std::optional<Profile> descend(const Box &start) {
    std::vector<Box> path = {start};
    std::vector<Box> later;
    Box whole = start;
    std::optional<Enclosure> in_cell;
    double change_in_cell = 0;
    for (int visit = 0; visit < most_visits; ++visit) {
      if (path.empty() && later.empty())
        return std::nullopt;
      if (path.empty()) {
        path = {whole = later.back()};
        later.pop_back();
      }
      const Box box = path.back();
      path.pop_back();
      const double change = box.bounds.steep_change;
      if (change <= field.negligible() || box.suspect_axes == 0)
        continue;

      const int axis = field.longest_axis(
          box.sides, std::isinf(width(box.bounds.value)) ? pole_size : 0, box.varying_axes);
      const std::size_t n_waiting = path.size();
      if (axis >= 0)
        push_suspects(halves(box, axis), path);
      const bool is_last = path.size() == n_waiting;
      // Samples are taken in cells, once each axis has had its turn.
      if (!is_last && (field.longest_axis(box.sides, cell_size, box.varying_axes) >= 0 ||
                       (in_cell && visit % std::popcount(box.suspect_axes) != 0)))
        continue;

      const bool is_first = !in_cell;
      if (!in_cell)
        in_cell = box.bounds;
      const Probe seen = probe(box, *in_cell);
      change_in_cell = is_first ? std::min(change, seen.spread) : change_in_cell;
      const bool is_visible = seen.spread >= 0.25 * change;
      // The change at a kink shrinks with the box. That of a jump is soon all in the samples.
      const bool is_explained = change < 0.1 * change_in_cell || (is_last && is_visible) ||
                                width(box.bounds.value) - width(seen.values) < 0.05 * change;
      if (is_last || is_explained || is_visible)
        if (const std::optional<Profile> profile = measure_extremes(seen, change))
          return profile;
      if (!is_explained && axis >= 0)
        continue;
      path.clear();
      if (!is_explained && std::has_single_bit(box.suspect_axes)) {
        // Bounds stay loose across a jump that cancels, as in a sawtooth. Each side is clean.
        const int d = std::countr_zero(box.suspect_axes);
        push_rest(whole.sides, d, box.sides[d], later);
      } else if (!is_explained && std::isfinite(width(box.bounds.value))) {
        is_settled = false;
      }
    }
    is_settled = false;
    return std::nullopt;
  }

  /// Adds the parts of a box on either side of a gap.
  void push_rest(SpacetimeBox sides, const int d, const Interval gap,
                 std::vector<Box> &boxes) const {
    for (const Interval rest :
         {Interval{sides[d].lower, gap.lower}, Interval{gap.upper, sides[d].upper}})
      if (width(rest) > 0) {
        sides[d] = rest;
        boxes.push_back(examine(sides));
      }
  }

  static void push_suspects(const std::array<Box, 2> &boxes, std::vector<Box> &path) {
    const int greater = boxes[1].bounds.steep_change > boxes[0].bounds.steep_change ? 1 : 0;
    for (const int i : {1 - greater, greater})
      if (boxes[i].suspect_axes != 0)
        path.push_back(boxes[i]);
  }

  /// False for a feature that moves or lies obliquely, and for one of a dense row.
  bool ends_along(const int d, SpacetimeBox sides, const Profile &profile) const {
    const Interval extent = profile.extent(d);
    for (const double shift : {-width(extent), width(extent)}) {
      sides[d] = {std::max(extent.lower + shift, field.domain[d].lower),
                  std::min(extent.upper + shift, field.domain[d].upper)};
      if (width(sides[d]) <= 0)
        continue;
      const Box beside = examine(sides);
      if (beside.suspect_axes != 0 && beside.bounds.steep_change > 0.01 * profile.amplitude)
        return false;
    }
    return true;
  }

  /// Records a feature, and adds what remains of its box to those that are open.
  void record(SpacetimeBox sides, const Profile &profile, std::vector<Box> &open) {
    Interval lifetime = sides[time_axis];
    for (int d = time_axis; d >= 0; --d) {
      if (!profile.is_narrow(d) || !ends_along(d, sides, profile))
        continue;
      const Interval extent = profile.extent(d);
      const Interval whole = sides[d];
      if (d == time_axis)
        lifetime = extent;
      if (extent.lower >= whole.upper || extent.upper <= whole.lower)
        break;
      push_rest(sides, d, extent, open);
      sides[d] = {std::max(whole.lower, extent.lower), std::min(whole.upper, extent.upper)};
    }
    list.add(profile, lifetime, field);
  }

  /// Records the first feature of a box, and the others that it may hold.
  void record_all(const Box &box, const Profile &first) {
    std::vector<Box> open;
    record(box.sides, first, open);
    while (!open.empty()) {
      const Box rest = open.back();
      open.pop_back();
      const std::optional<Profile> profile = descend(rest);
      if (profile && n_further_features++ < most_cells)
        record(rest.sides, *profile, open);
      else if (profile) // Past the limit, one entry stands for all that remain.
        list.add(*profile, rest.sides[time_axis], field);
    }
  }

  SearchedField &field;
  FeatureList &list;
  std::size_t n_further_features = 0;
  bool is_settled = true;
};

} // namespace

bool search_by_bisection(SearchedField &field, FeatureList &list) {
  return Bisection(field, list).run();
}

} // namespace adelm
