#pragma once

#include <adelm/linear/linear_system.h>
#include <adelm/linear/sparse_inverse.h>

namespace adelm {

/// Collective. Upwind differences between neighbouring nodes, in the place of a system's matrix.
/// That is an M-matrix with 2d + 1 entries a row, on which ILU and multigrid are safe, and whose
/// spectrum is close to that of the system whatever the degree and the shape of the cells.
std::vector<MatrixEntry> low_order_matrix(const LinearSystem &system);

} // namespace adelm
