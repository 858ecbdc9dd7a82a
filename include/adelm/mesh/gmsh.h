#pragma once

#include <adelm/mesh/coarse_mesh.h>

#include <string>

namespace adelm {

/// Reads a Gmsh file of format 2.2 or 4.1, text or binary. If it has triangles, tetrahedra or
/// prisms, every cell is split into quadrilaterals or hexahedra. Elements of higher order count
/// with their corners. The result does not depend on the format. Throws InputError.
CoarseMesh read_gmsh(const std::string &path, int dimension);

} // namespace adelm
