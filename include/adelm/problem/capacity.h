#pragma once

#include <adelm/problem/model.h>

namespace adelm {

/// m at a batch of points. It may vanish on the boundary, so it is raised to a tiny number there.
/// Throws InputError if it is negative.
std::vector<double> capacities(const Model &model, const Points &points);

/// ∇·b + (m_t + b·∇m)/m, the rate at which a parcel's mass grows while its u stays the same. It is
/// zero where it does not exist, which is outside the domain. `flow` is in coordinates per time.
void find_dilation(const Model &model, const Points &points, ConstCoordinates flow, double *rates);
std::vector<double> dilations(const Model &model, const Points &points);

/// True if m is 1.
bool has_unit_capacity(const Model &model);

} // namespace adelm
