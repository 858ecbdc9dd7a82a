#pragma once

#include <adelm/collocation/node_batches.h>

namespace adelm {

/// A function on a cell by its Legendre modes along one direction, as mean squares over the cell.
struct Spectrum {
  /// Of the modes above a degree.
  double above(int degree) const;
  /// The factor by which the amplitudes fall from mode to mode at the end: up to 1 at a jump.
  double decay(int degree) const;

  std::array<double, highest_degree + 1> squares = {};
  /// The mean product of the last two modes. It is positive if they stand for something at the
  /// upper end of the cell, negative at the lower end, and zero if it lies inside.
  double lean = 0;
};

using CellSpectra = std::array<Spectrum, 3>;

/// For each cell.
std::vector<CellSpectra> spectra_of(const NodeBatches &batches, const NodeArray &values);

/// For values at the nodes of a cell or, with one node along a direction, of a face.
CellSpectra spectra_of(const Element &element, const std::array<int, 3> &counts,
                       const double *values);

} // namespace adelm
