// Any text is refused with InputError, or gives a field that can be evaluated, bounded and
// searched.

#include <adelm/errors.h>
#include <adelm/features/features.h>
#include <adelm/formulas/constants.h>
#include <adelm/formulas/expression_field.h>
#include <adelm/formulas/interval_arithmetic.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdlib>

using namespace adelm;

namespace {

void require(const bool condition) {
  if (!condition)
    std::abort();
}

/// Stands for data: x + t and x t, with bounds.
class Ramps final : public Evaluator {
  int n_components() const override { return 2; }
  void evaluate(const Points &points, double *const *values) const override {
    for (std::size_t i = 0; i < points.size; ++i) {
      const double time = points.times != nullptr ? points.times[i] : points.time;
      values[0][i] = points.x[0][i] + time;
      values[1][i] = points.x[0][i] * time;
    }
  }
  std::optional<Interval> range(const int component, const Region &region) const override {
    const Interval x = side(region, 0);
    return component == 0 ? x + region.time : x * region.time;
  }
  std::array<double, 4> narrowest(int /*component*/, const Region & /*region*/) const override {
    return {1, 1, 1, 1};
  }
};

void exercise(const Evaluator &field) {
  const std::array x = {0.0, 0.3, 1.0};
  const std::array times = {0.5, 0.5, 0.5};
  const std::array ids = {1, 1, 1};
  std::array<double, 3> shared = {};
  std::array<double, 3> own = {};
  double *row = shared.data();
  field.evaluate({3, {x.data()}, 0.5, nullptr, ids.data()}, &row);
  row = own.data();
  field.evaluate({3, {x.data()}, 0, times.data(), ids.data()}, &row);
  for (int i = 0; i < 3; ++i)
    require(shared[i] == own[i] || (std::isnan(shared[i]) && std::isnan(own[i])));

  const Region region = {{0}, {1}, {0, 1}, 1};
  const Interval range = field.range(0, region).value_or(Interval{});
  require(range.lower <= range.upper);
  for (const int axis : {0, 3}) {
    const std::vector<double> breaks = field.breaks(axis, region);
    require(breaks.size() <= Evaluator::break_limit &&
            std::ranges::adjacent_find(breaks, std::greater_equal()) == breaks.end() &&
            (breaks.empty() || (0 < breaks.front() && breaks.back() < 1)));
  }
  for (const Feature &feature : find_features(field, 1, region, 0.5, 0.5))
    require(feature.width > 0 && feature.duration > 0 && std::isfinite(feature.position[0]) &&
            feature.lifetime.lower <= feature.time && feature.time <= feature.lifetime.upper);
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *data, const std::size_t size) {
  const std::string text(data, data + size);
  FieldContext context;
  context.dimension = 1;
  context.boundary_names = {{"left", 0}, {"right", 1}};
  context.region = {{0}, {1}, {0, 1}};
  context.named_fields["d"] = std::make_shared<Ramps>();
  context.named_fields["f"] = make_expression_field({"abs(d_y - 0.3) < t"}, 1, context);
  try {
    if (text.starts_with("a="))
      parse_constants(text, {});
    else
      exercise(*make_expression_field({text, {{"a", 1e-3}}}, 1, context));
  } catch (const InputError &) {
    return 0;
  }
  return 0;
}
