#pragma once

#include "domains.h"

#include <adelm/characteristics/snapshot.h>

namespace adelm {

/// All ranks, except in 1D.
MPI_Comm communicator_for(const SharedGeometry &geometry);

/// A number in [0, 1) that depends on its arguments alone.
double draw(const Cell &cell, unsigned salt);
/// Refined and coarsened at random, alike on any number of ranks.
Forest random_forest(const SharedGeometry &geometry, MPI_Comm communicator, unsigned seed);

/// Where a point of the unit cube lies in a cell.
Point position(const Geometry &geometry, const Cell &cell, const Point &unit);

/// A different polynomial on each cell, so that a point in the wrong cell shows.
Snapshot patchwork(const Forest &forest, int degree);
double patchwork_value(int dimension, int degree, const Cell &cell, const Point &unit);

} // namespace adelm
