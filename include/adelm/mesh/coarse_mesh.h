#pragma once

#include <adelm/field.h>

#include <array>
#include <map>
#include <string>
#include <vector>

namespace adelm {

/// Lines, quadrilaterals or hexahedra, with their vertices in lexicographic order.
struct CoarseMesh {
  struct BoundaryFace {
    /// The first 2^(dimension − 1), in any order.
    std::array<int, 4> vertices;
    int id;
  };

  int dimension = 2;
  std::vector<Point> vertices;
  /// The first 2^dimension of each; the Jacobian is positive.
  std::vector<std::array<int, 8>> cells;
  /// A boundary face that is not listed has id 0.
  std::vector<BoundaryFace> boundary_faces;
  /// The ids that each name stands for: several, where groups overlap.
  std::map<std::string, std::vector<int>> ids_of_name;
  /// The ids that each of the file's group numbers stands for. A face in several groups has an id
  /// of its own, which is listed under each of them.
  std::map<int, std::vector<int>> ids_of_number;
  /// False for a mesh that is only located in: its cells become trees as they are.
  bool is_solved_on = true;
};

} // namespace adelm
