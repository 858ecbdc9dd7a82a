#include <adelm/problem/coefficient.h>

#include <adelm/errors.h>
#include <adelm/parallel/simd.h>

#include <fmt/format.h>

#include <cmath>

namespace adelm {

ADELM_VECTORIZED bool all_finite(const double *values, const std::size_t n) {
  double sum = 0; // 0·v is NaN exactly if v is not finite.
#pragma omp simd reduction(+ : sum)
  for (std::size_t i = 0; i < n; ++i)
    sum += 0 * values[i];
  return sum == 0;
}

Coefficient::Coefficient(const Field &field, FieldContext &context)
    : evaluator(make_evaluator(field, context)), traits(evaluator->traits()),
      n_components(evaluator->n_components()), name(context.name), dimension(context.dimension) {
  for (int d = 0; d < 3; ++d)
    traits.depends_on[d] = traits.depends_on[d] && d < dimension && !traits.uniform;
  traits.depends_on[3] = traits.depends_on[3] && !traits.steady;
  if (is_constant())
    traits.smooth_between_breaks = traits.continuous = true;
}

void Coefficient::evaluate(const Points &points, double *const *values) const {
  if (points.size == 0)
    return;
  evaluator->evaluate(points, values);
  for (int c = 0; c < n_components; ++c)
    if (!all_finite(values[c], points.size))
      for (std::size_t i = 0; i < points.size; ++i)
        if (!std::isfinite(values[c][i]))
          refuse("is not finite", points, i);
}

void Coefficient::refuse(const std::string &complaint, const Points &points,
                         const std::size_t i) const {
  std::string place;
  for (int d = 0; d < dimension; ++d)
    place += fmt::format("{} = {:.8g}, ", "xyz"[d], points.x[d][i]);
  throw InputError(fmt::format("{}: the value {} at {}t = {:.8g}.", name, complaint, place,
                               points.times != nullptr ? points.times[i] : points.time));
}

} // namespace adelm
