#pragma once

#include <adelm/fem/cell_map.h>
#include <adelm/fem/snapshot.h>

#include <array>
#include <vector>

namespace adelm {

/// Collective. For each face of each cell: the mean square of the difference between the solution
/// and the cell's own polynomial, `reach` cell widths beyond the face; zero at a boundary. For a
/// short reach, that difference is the jump of the normal derivative times the distance.
std::vector<std::array<double, 6>> face_mismatch(const CellMap &map, const Snapshot &snapshot,
                                                 double reach);

} // namespace adelm
