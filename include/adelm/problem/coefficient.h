#pragma once

#include <adelm/evaluation/evaluator.h>
#include <adelm/fields/make_evaluator.h>

#include <memory>
#include <string>

namespace adelm {

/// A field in its part of the problem, with the check that its values are finite.
class Coefficient {
public:
  Coefficient() = default;
  Coefficient(const Field &field, FieldContext &context);

  /// Throws InputError at a value that is not finite.
  void evaluate(const Points &points, double *const *values) const;
  void evaluate(const Points &points, double *values) const { evaluate(points, &values); }

  /// Throws InputError with the field's name, the complaint, and the place and time of point i.
  [[noreturn]] void refuse(const std::string &complaint, const Points &points, std::size_t i) const;

  bool is_constant() const { return traits.uniform && traits.steady; }

  std::shared_ptr<Evaluator> evaluator;
  Traits traits;
  int n_components = 1;

private:
  std::string name;
  int dimension = 0;
};

/// A batch of one point, which must outlive it.
inline Points single_point(const Point &x, const double time, const int *boundary_id = nullptr) {
  return {1, {&x[0], &x[1], &x[2]}, time, nullptr, boundary_id};
}

bool all_finite(const double *values, std::size_t n);

} // namespace adelm
