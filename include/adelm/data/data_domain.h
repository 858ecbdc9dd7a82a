#pragma once

#include <adelm/evaluation/field_context.h>
#include <adelm/mesh/geometry.h>

namespace adelm {

/// The boundaries of the shape `data`.
inline constexpr int coast_id = 1;
inline constexpr int open_id = 2;

/// The water of the velocity's grid or mesh, cut to the domain's corners if it says so. A velocity
/// that is a formula has that of the named data in it. Does not communicate. Throws InputError.
std::shared_ptr<const Geometry> make_data_domain(const Problem &problem, ReadingLog &log);

/// For FieldContext::outline.
std::vector<Point> outline_of(const Geometry &geometry);

} // namespace adelm
