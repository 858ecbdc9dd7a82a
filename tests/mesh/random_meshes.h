#pragma once

#include "domains.h"

#include <adelm/fem/snapshot.h>

namespace adelm {

/// All ranks, except in 1D.
MPI_Comm communicator_for(const SharedGeometry &geometry);

/// A number in [0, 1) that depends on its arguments alone.
double draw(const Cell &cell, unsigned salt);
/// Splits the cells that a test accepts.
SharedCells split_where(const CellList &mesh, const std::function<bool(const Cell &)> &splits);
/// The mesh that deal.II makes of a plan.
SharedCells balanced(const CellList &plan);
/// Refined at random and not balanced, alike on any number of ranks.
SharedCells random_mesh(const SharedGeometry &geometry, MPI_Comm communicator, unsigned seed);

/// Where a point of the unit cube lies in a cell.
Point position(const Geometry &geometry, const Cell &cell, const Point &unit);

/// A different polynomial on each cell, so that a point in the wrong cell shows.
Snapshot patchwork(const SharedCells &mesh, int degree);
double patchwork_value(int dimension, int degree, const Cell &cell, const Point &unit);

} // namespace adelm
