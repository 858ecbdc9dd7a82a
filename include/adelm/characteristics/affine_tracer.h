#pragma once

#include <adelm/characteristics/tracer.h>

#include <memory>

namespace adelm {

/// The flow of an affine velocity is an affine map, which dimension + 1 paths determine. Returns a
/// tracer that applies this map where it can, and leaves all paths near a boundary to `general`;
/// or `general` itself, if the problem is not of that kind.
std::unique_ptr<Tracer> with_affine_shortcut(const Model &model, std::unique_ptr<Tracer> general);

} // namespace adelm
