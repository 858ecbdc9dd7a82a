#include <adelm/characteristics/roughness.h>

#include <algorithm>
#include <cmath>

namespace adelm {

namespace {

/// The coefficients of a jump fall as 1/n; their squares then sum to about four times the first.
constexpr double slowest_decay = 0.75;

} // namespace

Roughness::Roughness(const Element &element, const double *values, const bool is_old_solution) {
  const int p = element.degree;
  CellArray work;
  transform(element.dimension, element.to_modes, values, work);
  std::array<double, most_points_per_line> shells = {};
  for (int mode = 0; mode < element.n_points; ++mode)
    shells[element.shells[mode]] += work[mode] * work[mode];

  // The last two modes of each direction, since symmetry may empty one of them.
  double total = 0;
  for (int mode = 0; mode < element.n_points; ++mode)
    for (int d = 0, digits = mode; element.shells[mode] >= p && d < element.dimension;
         ++d, digits /= p + 2)
      if (digits % (p + 2) >= p) {
        shares[d] += work[mode] * work[mode];
        total += work[mode] * work[mode];
      }
  for (int d = 0; d < element.dimension; ++d)
    shares[d] = total > 0 ? shares[d] / total : 1.0 / element.dimension;

  transform(element.dimension, element.to_corners, values, work);
  double mismatch = 0;
  for (int corner = 0; corner < element.n_corners; ++corner)
    mismatch += std::pow(work[corner] - values[element.n_points + corner], 2);
  // The first mode that the points miss, of index p + 2, has the square 2p + 5 at a corner.
  mismatch /= element.n_corners * (2 * p + 5);

  // The ratio of one shell to the one before; in pairs, since symmetry may empty every other one.
  constexpr double tiny = 1e-300;
  const double decay =
      std::min(slowest_decay, p == 1   ? shells[2] / (shells[1] + tiny)
                              : p == 2 ? std::sqrt(shells[3] / (shells[1] + tiny))
                                       : std::sqrt((shells[p + 1] + shells[p]) /
                                                   (shells[p - 1] + shells[p - 2] + tiny)));
  double first = shells[p + 1];
  if (is_old_solution && p >= 3)
    first = std::max(first, 0.5 * decay * (shells[p] + decay * shells[p - 1]));
  unseen = std::max(first * decay / (1 - decay), mismatch);
  tail = first + unseen;
}

} // namespace adelm
