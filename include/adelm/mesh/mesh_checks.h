#pragma once

#include <adelm/mesh/coarse_mesh.h>

#include <string>

namespace adelm {

/// Throws InputError if a cell is folded or collapsed, or two lie on the same side of a face.
void check_cells(const CoarseMesh &mesh);

/// Gives cells that touch without a face between them vertices of their own, and drops unused ones.
/// Nothing passes through such a contact, and p4est cannot balance across it. Throws InputError
/// for an edge that cannot be parted so.
void separate_pinches(CoarseMesh &mesh);

/// "(x, y)", for messages.
std::string describe_place(const Point &x, int dimension);

} // namespace adelm
