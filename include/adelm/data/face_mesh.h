#pragma once

#include <optional>
#include <span>
#include <utility>
#include <vector>

namespace adelm {

/// Polygons in a plane, as a file has them.
struct FaceMesh {
  static constexpr std::size_t most_corners = 64;

  std::size_t n_faces() const { return starts.size() - 1; }
  /// In turn, either way round.
  std::span<const int> corners_of(const std::size_t face) const {
    return std::span(corners).subspan(starts[face], starts[face + 1] - starts[face]);
  }

  /// Negative numbers and repeated ones only fill up the list.
  void add_face(std::span<const int> nodes);
  /// Where small faces meet a large one, as in a quadtree, their nodes become corners of it too.
  /// A wall would part them otherwise.
  void take_in_hanging_nodes();

  /// NaN where the file gives no position.
  std::vector<double> x, y;
  /// Those of all faces, and where each face starts among them.
  std::vector<int> corners;
  std::vector<std::size_t> starts = {0};
  bool has_values_on_faces = false;
  /// The edges that the file calls open, each with its lower node first; unset if it says nothing.
  std::optional<std::vector<std::pair<int, int>>> open_edges;
};

} // namespace adelm
