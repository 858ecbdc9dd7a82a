#pragma once

#include <adelm/problem/model.h>

namespace adelm {

/// ε at a batch of points.
class Diffusivity {
public:
  /// Throws InputError unless it is finite, symmetric and not negative.
  Diffusivity(const Model &model, const Points &points);

  bool is_tensor() const { return order > 1; }
  /// For a scalar, the diagonal alone.
  const double *entry(const int row, const int column) const {
    return &storage[is_tensor() ? (row * order + column) * size : 0];
  }
  /// A lower bound of the least eigenvalue.
  double least(std::size_t point) const;

private:
  int order;
  std::size_t size;
  std::vector<double> storage;
};

} // namespace adelm
