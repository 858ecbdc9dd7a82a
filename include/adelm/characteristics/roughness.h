#pragma once

#include <adelm/evaluation/evaluator.h>
#include <adelm/fem/element.h>

namespace adelm {

/// How badly the polynomials of a cell fit a function, as mean squares.
struct Roughness {
  Roughness() = default;
  /// From the function at the points and then at the corners of the element. An old solution that
  /// has moved little looks like a polynomial whatever it stands for; the decay of its Legendre
  /// coefficients is then continued beyond the degree.
  Roughness(const Element &element, const double *values, bool is_old_solution);

  /// The error of the best polynomial.
  double tail = 0;
  /// The part of that which the points do not show.
  double unseen = 0;
  /// The share of the tail that finer cells along each direction would remove.
  Point shares = {};
};

} // namespace adelm
