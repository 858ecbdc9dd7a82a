#pragma once

#include <adelm/output/screen.h>
#include <adelm/solver.h>

namespace adelm {

/// The centres of equal cells that fill a box, with x running fastest.
struct EvenGrid {
  std::vector<int> n_cells;
  Point lower;
  Point upper;

  int dimension() const { return static_cast<int>(n_cells.size()); }
  std::int64_t n_points() const;
  double coordinate(int d, std::int64_t i) const;
  Point point(std::int64_t index) const;
};

/// Stands for a point outside the domain. It is NetCDF's default.
inline constexpr double grid_fill_value = 9.9692099683868690e+36;

/// A NetCDF file by the CF conventions, in the 64-bit offset format, that has no records yet. Each
/// record is the time and then the values of u, as big-endian doubles. Throws RunError.
std::string grid_header(const EvenGrid &grid, const InputSummary &input, Screen &screen);

} // namespace adelm
