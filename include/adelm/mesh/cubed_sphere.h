#pragma once

#include <adelm/mesh/trees.h>

namespace adelm {

/// The trees of a ball or shell in 2D or 3D, as layers between nested cubes: layer k lies between
/// the cubes of half side (k + 1)·n and (k + 2)·n, whose faces are cut n times in each direction.
/// A ball has the innermost cube as its core. Names the boundaries.
Trees make_cubed_sphere(int dimension, int n, int n_layers, bool has_core);

} // namespace adelm
