#include <adelm/features/feature_search.h>

#include <adelm/formulas/interval_arithmetic.h>

namespace adelm {

namespace {

/// In spacings.
constexpr double cell_size = 2;

Interval range_of(const SearchedField &field, const SpacetimeBox &box) {
  return field.evaluator.range(field.component, field.region(box)).value_or(Interval{});
}

std::array<SpacetimeBox, 2> halves(const SpacetimeBox &box, const int axis) {
  std::array<SpacetimeBox, 2> parts = {box, box};
  parts[0][axis].upper = parts[1][axis].lower = midpoint(box[axis]);
  return parts;
}

/// Follows the greatest value of sign·field, until all of a box is within `precision` of it.
Spacetime summit(const SearchedField &field, SpacetimeBox box, const double sign,
                 const double precision) {
  for (int axis = field.longest_axis(box, 0); axis >= 0; axis = field.longest_axis(box, 0)) {
    const std::array<SpacetimeBox, 2> parts = halves(box, axis);
    const std::array ranges = {sign * range_of(field, parts[0]), sign * range_of(field, parts[1])};
    const int higher = ranges[1].upper > ranges[0].upper ? 1 : 0;
    box = parts[higher];
    if (width(ranges[higher]) < precision)
      break;
  }
  return {midpoint(box[0]), midpoint(box[1]), midpoint(box[2]), midpoint(box[time_axis])};
}

void search_cell(const SearchedField &field, const SpacetimeBox &cell, const Interval range,
                 FeatureList &list) {
  SpacetimeSamples coordinates;
  for (int d = 0; d < 4; ++d)
    coordinates[d] = evenly_spaced(cell[d], 3);
  const auto [least, greatest] = std::ranges::minmax(field.at(lattice(coordinates)));
  for (const double sign : {1.0, -1.0}) {
    const double excess = sign > 0 ? range.upper - greatest : least - range.lower;
    if (excess <= std::max(field.negligible(), greatest - least))
      continue;
    if (const auto profile = measure(field, {summit(field, cell, sign, excess / 2), sign, excess}))
      list.add(*profile,
               profile->is_narrow_in_space() ? cell[time_axis] : profile->extent(time_axis), field);
  }
}

} // namespace

void search_by_range(const SearchedField &field, FeatureList &list) {
  std::vector<SpacetimeBox> open = {field.domain};
  if (field.evaluator.traits().steady)
    open[0][time_axis].upper = open[0][time_axis].lower;
  while (!open.empty()) {
    const SpacetimeBox box = open.back();
    open.pop_back();
    const Interval range = range_of(field, box);
    if (width(range) <= field.negligible())
      continue;
    if (const int axis = field.longest_axis(box, cell_size); axis < 0)
      search_cell(field, box, range, list);
    else
      for (const SpacetimeBox &half : halves(box, axis))
        open.push_back(half);
  }
}

} // namespace adelm
