#pragma once

#include <adelm/field.h>
#include <adelm/mesh/coarse_mesh.h>
#include <adelm/mesh/element_shape.h>

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace adelm {

/// What a Gmsh file holds, whatever its format.
struct GmshFile {
  struct Element {
    ElementShape shape;
    /// Indices into `nodes`.
    std::array<int, 8> corners;
    /// The point, curve, surface or volume that it belongs to.
    int entity;
    /// An index into `group_lists`. Format 2.2 repeats an element for each of its groups.
    int groups;
    /// Its number in the file.
    std::int64_t tag;
  };

  std::vector<Point> nodes;
  std::vector<Element> elements;
  /// Numbers of physical groups.
  std::vector<std::vector<int>> group_lists;
  /// By dimension and number of the group.
  std::map<std::pair<int, int>, std::string> group_names;
};

/// Throws InputError, without the file's name.
GmshFile parse_gmsh(std::string_view content);

/// Throws InputError, without the file's name.
CoarseMesh make_coarse_mesh(const GmshFile &file, int dimension);

} // namespace adelm
