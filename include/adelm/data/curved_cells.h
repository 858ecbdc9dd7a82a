#pragma once

#include <adelm/data/data_cells.h>

namespace adelm {

/// The columns and rows of a curved grid that lie around a region. Round the globe, the columns
/// count on beyond the period.
struct CurvedWindow {
  /// It has no nodes if the grid does not come near. Throws InputError if it has too many.
  CurvedWindow(const DataSet &set, const Placer &placer);

  /// What is read of a component with these axes, to reach all the centres.
  Window around(const std::array<std::vector<double>, 3> &axes) const;

  /// The corners of the cell that starts at a centre, in the file's terms and in turn.
  std::array<Point, 4> corners(std::size_t i, std::size_t j) const;

  const CurvedGrid &grid;
  std::size_t period;
  bool is_right_handed;
  /// The nodes are the numbers of the centres.
  std::array<DataAxis, 2> centres;
};

/// Whether a cell, with its corners in the turn of the grid's indices, is convex and not folded.
bool is_proper_cell(std::array<Point, 4> corners, bool is_right_handed);

} // namespace adelm
