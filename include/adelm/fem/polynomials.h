#pragma once

#include <adelm/mesh/geometry.h>

#include <cstddef>
#include <cstdint>

namespace adelm {

/// evaluate_polynomials() reads this far beyond the last coefficient, and ignores what it finds.
inline constexpr std::size_t polynomial_overreach = 8;

/// For each point, the tensor-product polynomial whose monomial coefficients start at
/// `coefficients + stride·cell`. A negative cell is skipped.
void evaluate_polynomials(int dimension, int degree, const double *coefficients, std::size_t stride,
                          std::size_t n, const std::int32_t *cells, ConstCoordinates local,
                          double *values);

} // namespace adelm
