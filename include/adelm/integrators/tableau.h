#pragma once

#include <array>

namespace adelm {

/// A Runge-Kutta pair whose first stage is the old solution, and whose last is the new one.
struct Tableau {
  static constexpr int most_stages = 6;
  using Row = std::array<double, most_stages>;

  /// Singly diagonally implicit and L-stable, of the highest order up to `order` that there is.
  static const Tableau &implicit(int order);
  /// Kutta's explicit 3/8 rule, of order 4.
  static const Tableau &three_eighths();

  const Row &weights() const { return a[n_stages - 1]; }
  double diagonal() const { return a[1][1]; }
  double time_of(int stage) const;

  int order;
  int n_stages;
  std::array<Row, most_stages> a;
  /// The weights of a solution of a neighbouring order.
  Row embedded;
};

} // namespace adelm
