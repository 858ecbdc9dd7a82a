#pragma once

#include <array>
#include <cstdint>
#include <vector>

namespace adelm {

enum class ElementShape : std::uint8_t {
  point,
  line,
  triangle,
  quadrilateral,
  tetrahedron,
  hexahedron,
  prism,
  pyramid
};

/// With the corners numbered as in Gmsh.
struct ShapeTopology {
  int dimension;
  int n_corners;
  /// The corners of each face, as bits.
  std::vector<unsigned> faces;
};

const ShapeTopology &topology(ElementShape shape);

/// The nodes at the corners of a part of an element, ascending and then −1: equal for all elements
/// that share the part.
using NodeSet = std::array<int, 8>;

NodeSet node_set(const std::array<int, 8> &nodes, unsigned corners);

inline unsigned all_corners(const ShapeTopology &shape) {
  return (1U << shape.n_corners) - 1;
}

} // namespace adelm
