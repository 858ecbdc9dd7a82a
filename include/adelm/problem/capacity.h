#pragma once

#include <adelm/problem/model.h>

namespace adelm {

/// m at a batch of points. It may vanish on the boundary, so it is raised to a tiny number there.
/// Throws InputError if it is negative.
std::vector<double> capacities(const Model &model, const Points &points);

/// Adds (m_t + b·∇m)/m, by differences, for a flow in coordinates per time. With ∇·b it makes the
/// rate at which a parcel's mass grows while its u stays the same.
void add_capacity_growth(const Model &model, const Points &points, ConstCoordinates flow,
                         double *rates);

/// True if m is 1.
bool has_unit_capacity(const Model &model);

} // namespace adelm
