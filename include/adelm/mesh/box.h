#pragma once

#include <adelm/mesh/geometry.h>

namespace adelm {

/// A box with other trees. Does not communicate.
std::shared_ptr<const Geometry> make_box(const Cuts &cuts, int dimension,
                                         const std::array<bool, 3> &periodic);

/// The planes that divide an interval into n equal parts.
std::vector<double> even_cuts(double lower, double upper, int n);

} // namespace adelm
