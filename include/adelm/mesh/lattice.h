#pragma once

#include <adelm/mesh/trees.h>
#include <adelm/problem.h>

namespace adelm {

/// The coarse cells of a box in each direction, with zeros replaced. Throws InputError.
std::array<int, 3> choose_repetitions(const Domain &box, int dimension);

/// The trees of a box, with its boundary names. They are unit cubes with whole-numbered vertices.
Trees make_lattice(int dimension, const std::array<int, 3> &repetitions,
                   const std::array<bool, 3> &periodic);

} // namespace adelm
