#pragma once

#include <adelm/fem/context.h>
#include <adelm/fem/element.h>

#include <functional>
#include <vector>

namespace adelm {

/// Points that are transported together; few enough for their arrays to stay in cache.
inline constexpr std::size_t points_per_batch = 8192;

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

/// Given the transported values from an index on, at the points and then the corners of a patch:
/// true if the patch is to be halved in all directions and tried again.
using PatchJudge = std::function<bool(const Patch &, const Transported &, std::size_t)>;

/// Collective. Adds to results[c] the values, at the points of a cell, of the projection of channel
/// c onto the polynomials that these points determine, with a Gauss rule on each patch. The rule
/// of the cell is then exact for the result, so nothing downstream needs to know of patches.
void integrate_patches(Context &context, const Element &element, const Transport::Task &task,
                       std::vector<Patch> patches, const PatchJudge &judge,
                       const std::vector<std::vector<double> *> &results);

} // namespace adelm
