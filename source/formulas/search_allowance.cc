#include <adelm/formulas/search_allowance.h>

#include <fmt/format.h>

#include <algorithm>
#include <cstdint>
#include <utility>

namespace adelm {

namespace {

/// Formulas up to this length are searched to the end: a few hundred wells, say.
constexpr std::size_t longest_unlimited = 2500;
/// Operations on intervals, which take a few seconds together with the samples that they lead to.
constexpr std::size_t allowed_operations = 30'000'000;
/// These find a lone feature, however long the formula is.
constexpr std::size_t fewest_boxes = 200;

} // namespace

SearchAllowance::SearchAllowance(const std::size_t n_operations, const FieldContext &context)
    : n_boxes_left(n_operations <= longest_unlimited
                       ? SIZE_MAX
                       : std::max(fewest_boxes, allowed_operations / n_operations)),
      warning(fmt::format("{}: the formula is so long that the search for narrow features was cut "
                          "short. A bump or pulse that lies between samples may be lost; set "
                          "Method/Initial refinement or Maximum time step to meet it, or give the "
                          "field as data.",
                          context.name)),
      log(context.log) {}

bool SearchAllowance::take_box() {
  if (n_boxes_left > 0) {
    --n_boxes_left;
    return true;
  }
  if (!warning.empty())
    log->warnings.push_back(std::exchange(warning, {}));
  return false;
}

} // namespace adelm
