#pragma once

#include <adelm/characteristics/context.h>
#include <adelm/fem/element.h>

#include <functional>
#include <vector>

namespace adelm {

/// A box within the unit cube of a cell.
struct Patch {
  Cell cell;
  /// Where the values of the cell start in each result.
  std::size_t first;
  Point lower = {0, 0, 0};
  Point upper = {1, 1, 1};

  /// Cuts it in two along each direction in which `cut` lies strictly inside.
  void divide(int dimension, const Point &cut, std::vector<Patch> &pieces) const;
};

/// Collective. Adds to results[c] the values, at the points of a cell, of the projection of channel
/// c onto the polynomials that these points determine, with a Gauss rule on each patch. The rule
/// of the cell is then exact for the result, so nothing downstream needs to know of patches.
void integrate_patches(Context &context, const CellMap &map, const Element &element,
                       const Transport::Task &task, std::span<const Patch> patches,
                       const std::vector<std::vector<double> *> &results);

} // namespace adelm
