#pragma once

#include <adelm/mesh/geometry.h>

namespace adelm {

// The kinds of geometry behind make_geometry(). They do not communicate, and throw InputError.

std::shared_ptr<const Geometry> make_box(const Domain &domain, int dimension);
/// A ball or a shell.
std::shared_ptr<const Geometry> make_sphere(const Domain &domain, int dimension);
/// Each cell of the mesh becomes a multilinear tree.
std::shared_ptr<const Geometry> make_unstructured(CoarseMesh mesh);

} // namespace adelm
