#pragma once

#include <adelm/data/data_cells.h>
#include <adelm/data/interpolant.h>

namespace adelm {

/// Where the points of a batch lie.
struct CellPlaces {
  int cells[TimeBatch::capacity];
  double xi[2][TimeBatch::capacity];
};

/// Writes values[component][start + i]. The cells' nodes must have been multiplied by the number of
/// components in a record.
void interpolate(const DataCells &cells, const CellPlaces &places, const TimeBatch &times,
                 std::span<double *const> values, std::size_t start);

} // namespace adelm
