// Any text is refused with InputError, or gives a field that can be evaluated, bounded and
// searched.

#include <adelm/errors.h>
#include <adelm/features/features.h>
#include <adelm/formulas/constants.h>
#include <adelm/formulas/expression_field.h>

#include <cmath>
#include <cstdint>
#include <cstdlib>

using namespace adelm;

namespace {

void require(const bool condition) {
  if (!condition)
    std::abort();
}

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
