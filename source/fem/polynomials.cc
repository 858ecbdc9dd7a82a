#include <adelm/fem/polynomials.h>

#include <adelm/parallel/simd.h>

namespace adelm {

namespace {

using Vector [[gnu::vector_size(sizeof(Lanes))]] = double;

/// Horner's rule in the directions y and z, for four coefficients in x at once.
template <int n, int direction>
Vector reduce(const double *coefficients, const ConstCoordinates &local, const std::size_t point) {
  if constexpr (direction == 0) {
    return *reinterpret_cast<const Lanes *>(coefficients);
  } else {
    constexpr int stride = direction == 1 ? n : n * n;
    const double x = local[direction][point];
    Vector sum = reduce<n, direction - 1>(coefficients + (n - 1) * stride, local, point);
    for (int i = n - 2; i >= 0; --i)
      sum = sum * x + reduce<n, direction - 1>(coefficients + i * stride, local, point);
    return sum;
  }
}

struct Batch {
  const double *coefficients;
  std::size_t stride;
  std::size_t n;
  const std::int32_t *cells;
  ConstCoordinates local;
  double *values;
};

template <int dimension, int n>
void evaluate(const Batch &batch) {
  for (std::size_t point = 0; point < batch.n; ++point) {
    if (batch.cells[point] < 0)
      continue;
    const double *coefficients = batch.coefficients + batch.stride * batch.cells[point];
    const double x = batch.local[0][point];
    const double square = x * x;
    Vector row = reduce<n, dimension - 1>(coefficients, batch.local, point);
    if constexpr (n > 4) {
      constexpr Vector power = {4, 5, 6, 7};
      const Vector high = reduce<n, dimension - 1>(coefficients + 4, batch.local, point);
      row += (square * square) * (power < n ? high : Vector{});
    }
    const double upper = n == 2 ? 0 : n == 3 ? row[2] : row[2] + x * row[3];
    batch.values[point] = row[0] + x * row[1] + square * upper;
  }
}

template <int dimension>
void evaluate(const int degree, const Batch &batch) {
  switch (degree) {
  case 1:
    return evaluate<dimension, 2>(batch);
  case 2:
    return evaluate<dimension, 3>(batch);
  case 3:
    return evaluate<dimension, 4>(batch);
  case 4:
    return evaluate<dimension, 5>(batch);
  case 5:
    return evaluate<dimension, 6>(batch);
  default:
    return evaluate<dimension, 7>(batch);
  }
}

ADELM_VECTORIZED void evaluate(const int dimension, const int degree, const Batch &batch) {
  if (dimension == 1)
    evaluate<1>(degree, batch);
  else if (dimension == 2)
    evaluate<2>(degree, batch);
  else
    evaluate<3>(degree, batch);
}

} // namespace

void evaluate_polynomials(const int dimension, const int degree, const double *coefficients,
                          const std::size_t stride, const std::size_t n, const std::int32_t *cells,
                          const ConstCoordinates local, double *values) {
  evaluate(dimension, degree, {coefficients, stride, n, cells, local, values});
}

} // namespace adelm
