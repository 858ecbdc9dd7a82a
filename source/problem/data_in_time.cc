#include <adelm/problem/data_in_time.h>

#include <algorithm>
#include <cmath>

namespace adelm {

namespace {

Region region_in(const Model &model, const Interval span) {
  Region region = model.geometry->bounding_box();
  region.time = span;
  return region;
}

/// A field on the boundary may have another formula for each id.
std::vector<Region> regions_of(const Model &model, const Coefficient &field, const Interval span) {
  std::vector<Region> regions = {region_in(model, span)};
  if (&field == &model.boundary_value || &field == &model.boundary_flux ||
      &field == &model.transfer_coefficient)
    for (regions.clear(); const int id : model.geometry->boundary_ids())
      regions.emplace_back(region_in(model, span)).boundary_id = id;
  return regions;
}

double rounding_of(const Interval span) {
  return std::max(1e-13 * (span.upper - span.lower),
                  2e-15 * std::max(std::abs(span.lower), std::abs(span.upper)));
}

bool is_zero(const Interval &bounds) {
  return bounds.lower == 0 && bounds.upper == 0;
}

} // namespace

Interval inner_part(const Interval span) {
  const double margin = std::min(rounding_of(span), (span.upper - span.lower) / 4);
  return {span.lower + margin, span.upper - margin};
}

bool is_steady_in(const Model &model, const Coefficient &field, const Interval span) {
  for (const Region &region : regions_of(model, field, inner_part(span)))
    for (int c = 0; !field.traits.steady && span.lower < span.upper && c < field.n_components;
         ++c) {
      const auto bounds = field.evaluator->enclose(
          c, region, {model.length(), model.length(), model.length(), span.upper - span.lower});
      if (bounds && is_zero(bounds->gentle_slope[3]) && is_zero(bounds->steep_slope[3]))
        continue;
      if (const auto range = field.evaluator->range(c, region);
          !range || range->lower != range->upper)
        return false;
    }
  return true;
}

bool is_zero_in(const Model &model, const Coefficient &field, const Interval span) {
  for (const Region &region : regions_of(model, field, inner_part(span)))
    for (int c = 0; !field.traits.zero && c < field.n_components; ++c)
      if (const auto range = field.evaluator->range(c, region); !range || !is_zero(*range))
        return false;
  return true;
}

std::vector<double> breaks_in(const Model &model, const std::span<const Coefficient *const> fields,
                              const Interval span) {
  std::vector<double> all;
  for (const Coefficient *field : fields)
    for (Region rest : regions_of(model, *field, span))
      while (!field->traits.steady) {
        const std::vector<double> found = field->evaluator->breaks(3, rest);
        all.insert(all.end(), found.begin(), found.end());
        if (found.size() != Evaluator::break_limit)
          break;
        rest.time.lower = found.back();
      }
  std::ranges::sort(all);
  const double rounding = 4 * rounding_of(span);
  std::vector<double> distinct;
  for (const double time : all)
    if (time - (distinct.empty() ? span.lower : distinct.back()) > rounding &&
        span.upper - time > rounding)
      distinct.push_back(time);
  return distinct;
}

bool is_known_to_jump(const Model &model, const Coefficient &field) {
  const Interval start = {model.start_time, model.start_time};
  return !field.traits.continuous && !field.traits.uniform &&
         field.evaluator->enclose(0, region_in(model, start), {1, 1, 1, 1}).has_value();
}

} // namespace adelm
