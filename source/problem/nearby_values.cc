#include <adelm/problem/nearby_values.h>

#include <cmath>

namespace adelm {

void evaluate_nearby(const Model &model, const Coefficient &field, const Points &points,
                     double *const *values) {
  field.evaluator->evaluate(points, values);
  for (int c = 0; c < field.n_components; ++c) {
    if (all_finite(values[c], points.size))
      continue;
    for (std::size_t i = 0; i < points.size; ++i)
      if (!std::isfinite(values[c][i])) {
        Point x = {};
        std::array<double *, 9> value = {};
        for (int d = 0; d < model.dimension; ++d)
          x[d] = points.x[d][i];
        for (int component = 0; component < field.n_components; ++component)
          value[component] = values[component] + i;
        x = model.geometry->nearest_inside(x);
        field.evaluate(single_point(x, points.times != nullptr ? points.times[i] : points.time),
                       value.data());
      }
  }
}

} // namespace adelm
