#pragma once

#include <adelm/problem/narrow_scales.h>

namespace adelm {

/// The search gives a long ridge a few entries, and a mesh that meets only those lets the rest of
/// it fall between the nodes. This follows the ridges of a field from its features, and gives
/// places all along them. It gives none if they are thousands of times as long as wide.
std::vector<NarrowPlace> places_along_ridges(const std::vector<Feature> &features,
                                             const Evaluator &field, const Model &model,
                                             const Region &region, const Point &stretch);

} // namespace adelm
