#include <adelm/evaluation/field_context.h>

#include <adelm/errors.h>

#include <fmt/format.h>

#include <algorithm>

namespace adelm {

void check_n_components(const int n, const FieldContext &context, const std::string &advice) {
  if (context.n_components.empty() || std::ranges::count(context.n_components, n) > 0)
    return;
  std::string allowed;
  for (const int count : context.n_components)
    allowed += fmt::format("{}{}", allowed.empty() ? "" : " or ", count);
  throw InputError(fmt::format("the field has {} component{}, but needs {} in {}D.{}", n,
                               n == 1 ? "" : "s", allowed, context.dimension, advice));
}

} // namespace adelm
