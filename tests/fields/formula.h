#pragma once

#include <adelm/errors.h>
#include <adelm/fields/make_evaluator.h>

#include <gtest/gtest.h>

#include <string>

namespace adelm {

/// A field of one to three components, named "Source".
inline std::shared_ptr<Evaluator> compiled(const Field &field, const int dimension = 3) {
  FieldContext context;
  context.name = "Source";
  context.dimension = dimension;
  context.n_components = {1, 2, 3};
  return make_evaluator(field, context);
}

inline Point values_at(const Evaluator &field, const Point &x, const double time = 0,
                       const int id = -1) {
  Point values = {};
  const std::array rows = {&values[0], &values[1], &values[2]};
  field.evaluate({1, {&x[0], &x[1], &x[2]}, time, nullptr, &id}, rows.data());
  return values;
}

template <typename Action>
testing::AssertionResult complains(const Action action, const std::string &cause) {
  try {
    action();
    return testing::AssertionFailure() << "accepted";
  } catch (const InputError &error) {
    return testing::AssertionResult(std::string(error.what()).find(cause) != std::string::npos)
           << error.what();
  }
}

} // namespace adelm
