#pragma once

#include <adelm/collocation/spectra.h>

#include <functional>

namespace adelm {

/// Diffusion needs the low moments of its data, and not their values. Where a jump or a narrow peak
/// falls between the nodes, these functions replace the values by those of the L2 projection, from
/// a quadrature on ever smaller patches.

/// A cell, or one of its faces.
struct CellPart {
  Cell cell;
  int face = -1;
};

struct PartPoints {
  PointList points;
  /// For each point: see CellMap::share and CellMap::boundary_id.
  std::vector<double> scales;
  std::vector<int> boundary_ids;
};

/// Collective.
using DataFunction = std::function<void(const PartPoints &, double *values)>;

/// Collective. `values` are those of the function at the nodes of each part in turn. Quadrature may
/// misplace the share `accuracy` of the function's L2 norm in each.
void project_rough_parts(const Space &space, std::span<const CellPart> parts,
                         const DataFunction &function, double accuracy, std::span<double> values);

/// Collective. The same for all cells.
void project_rough_cells(const NodeBatches &batches, const DataFunction &function, double accuracy,
                         NodeArray &values);

/// A jump of a coefficient inside a cell is misplaced by up to half the distance between two nodes,
/// and two degrees may misplace it alike. This moves each such jump by one node, towards its low
/// side, so that a second solution differs by more than that error. So it does with both sides of a
/// thin layer. The values are those of a grid.
void displace_jumps(const std::array<int, 3> &counts, std::size_t spacing, double *values);

} // namespace adelm
