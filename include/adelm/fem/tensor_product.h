#pragma once

#include <array>

namespace adelm {

inline constexpr int most_points_per_line = 8;

/// A small matrix that acts along one direction of a cell.
struct Table {
  int n_in = 0;
  int n_out = 0;
  /// entries[in][out], padded with zeros.
  alignas(
      32) std::array<std::array<double, most_points_per_line>, most_points_per_line> entries = {};

  Table transposed() const;
  /// This table, followed by another.
  Table then(const Table &next) const;
};

/// a·A + b·B.
Table combination(double a, const Table &first, double b, const Table &second);

/// Values on a grid in one cell, x fastest, with room for whole vectors to be written at its end.
using CellArray = std::array<double, 8 * 8 * 8 + 8>;

constexpr int power(const int base, const int exponent) {
  return exponent == 0 ? 1 : base * power(base, exponent - 1);
}

/// Applies a table along the slowest index, and makes that index the fastest; after one sweep per
/// direction the order is the old one. `n_lines` is the product of the other extents.
void sweep(const Table &table, const double *in, int n_lines, CellArray &out);
/// The sum of two sweeps.
void sweep(const Table &first, const double *first_in, const Table &second, const double *second_in,
           int n_lines, CellArray &out);

/// Applies tables[d] along each direction d.
void transform(int dimension, const std::array<const Table *, 3> &tables, const double *in,
               CellArray &out);

inline void transform(const int dimension, const Table &table, const double *in, CellArray &out) {
  transform(dimension, {&table, &table, &table}, in, out);
}

/// Applies one table along a direction, and another along the rest.
inline void transform(const int dimension, const int direction, const Table &along,
                      const Table &across, const double *in, CellArray &out) {
  std::array<const Table *, 3> tables = {&across, &across, &across};
  tables[direction] = &along;
  transform(dimension, tables, in, out);
}

} // namespace adelm
