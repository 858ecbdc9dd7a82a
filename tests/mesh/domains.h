#pragma once

#include <adelm/mesh/geometry.h>

namespace adelm {

inline std::shared_ptr<const Geometry> unit_box(const int dimension,
                                                const std::array<int, 3> &repetitions,
                                                const std::array<bool, 3> &periodic = {}) {
  Domain domain;
  domain.repetitions = repetitions;
  domain.periodic = periodic;
  return make_geometry(domain, dimension, MPI_COMM_WORLD);
}

inline Point position(const Geometry &geometry, const int tree, const Point &xi) {
  Point x = {};
  geometry.map(tree, 1, {&xi[0], &xi[1], &xi[2]}, {&x[0], &x[1], &x[2]});
  return x;
}

} // namespace adelm
