#pragma once

#include <adelm/problem/model.h>

#include <algorithm>

namespace adelm {

/// True for a coast, which nothing passes whatever the flow does.
inline bool is_closed(const Model &model, const int boundary_id) {
  return std::ranges::count(model.closed_boundaries, boundary_id) > 0;
}

/// True if that takes a total flux of zero. In the advective form no flux is carried, and no
/// diffusive flux is enough.
inline bool is_sealed(const Model &model, const int boundary_id) {
  return model.conservative && is_closed(model, boundary_id);
}

} // namespace adelm
