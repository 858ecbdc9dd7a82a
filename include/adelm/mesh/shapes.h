#pragma once

#include <adelm/mesh/geometry.h>

namespace adelm {

// The kinds of geometry behind make_geometry(). They do not communicate, and throw InputError.

std::shared_ptr<const Geometry> make_box(const Domain &domain, int dimension);

} // namespace adelm
