#pragma once

#include "mesh/random_meshes.h"
#include "mesh/reference_mesh.h"

#include <adelm/parallel/collective.h>

#include <cmath>
#include <ctime>

namespace adelm {

/// Collective. The processor time of the work, summed over the ranks.
inline double seconds_of(const std::function<void()> &work) {
  MPI_Barrier(MPI_COMM_WORLD);
  const std::clock_t start = std::clock();
  work();
  return global_sum(MPI_COMM_WORLD, static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC);
}

/// Flags that draw the cells towards a sphere round the middle of the unit cube, down to a level.
inline std::vector<std::int8_t> follow_front(const Geometry &geometry,
                                             const std::vector<Cell> &cells, const double radius,
                                             const int level) {
  const int dimension = geometry.dimension();
  const double tree_width = std::pow(geometry.n_trees(), -1. / dimension);
  const auto is_near = [&](const Cell &cell) {
    const Point x = position(geometry, cell, {0.5, 0.5, 0.5});
    const double r = std::hypot(x[0] - 0.5, x[1] - 0.5, dimension == 3 ? x[2] - 0.5 : 0);
    return std::abs(r - radius) < (dimension == 2 ? 0.04 : 0.03) + cell.size() * tree_width;
  };
  std::vector<std::int8_t> flags(cells.size());
  for (std::size_t c = 0; c < cells.size(); ++c)
    flags[c] = is_near(cells[c]) && cells[c].level < level ? 1 : 0;
  return flags;
}

/// Collective. Cells that are fine along that sphere.
inline SharedCells plan_for_front(const SharedGeometry &geometry, const double radius,
                                  const int level) {
  SharedCells plan = CellList::uniform(geometry, MPI_COMM_WORLD, 0);
  for (int pass = 0; pass < level; ++pass)
    plan = plan->split(follow_front(*geometry, plan->cells(), radius, level));
  return plan;
}

} // namespace adelm
