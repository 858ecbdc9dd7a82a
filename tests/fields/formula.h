#pragma once

#include <support/input_files.h>

#include <adelm/fields/make_evaluator.h>

namespace adelm {

/// A field of one to three components, named "Source".
inline std::shared_ptr<Evaluator> compiled(const Field &field, const int dimension = 3) {
  FieldContext context;
  context.name = "Source";
  context.dimension = dimension;
  context.n_components = {1, 2, 3};
  std::fill_n(context.region.upper.begin(), dimension, 1);
  return make_evaluator(field, context);
}

inline Point values_at(const Evaluator &field, const Point &x, const double time = 0,
                       const int id = -1) {
  Point values = {};
  const std::array rows = {&values[0], &values[1], &values[2]};
  field.evaluate({1, {&x[0], &x[1], &x[2]}, time, nullptr, &id}, rows.data());
  return values;
}

} // namespace adelm
