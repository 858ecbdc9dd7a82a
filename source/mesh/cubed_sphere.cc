#include <adelm/mesh/cubed_sphere.h>

#include <algorithm>
#include <cmath>

namespace adelm {
namespace {

class Builder {
public:
  Builder(const int dimension, const int n) : n(n) { mesh.dimension = dimension; }

  /// The block of cells outside one face of the innermost cube; or, for face −1, that cube.
  void add_block(const int face, const int n_layers) {
    const int axis = face < 0 ? -1 : face / 2;
    std::array<int, 3> counts = {1, 1, 1};
    for (int d = 0; d < mesh.dimension; ++d)
      counts[d] = d == axis ? n_layers : n;
    for (int c = 0; c < counts[0] * counts[1] * counts[2]; ++c) {
      const std::array<int, 3> at = {c % counts[0], c / counts[0] % counts[1],
                                     c / counts[0] / counts[1]};
      std::array<int, 8> &cell = mesh.cells.emplace_back();
      for (int corner = 0; corner < 1 << mesh.dimension; ++corner) {
        const auto index = [&](const int d) { return at[d] + (corner >> d & 1); };
        const int scale = face < 0 ? 1 : index(axis) + 1;
        Point y = {};
        for (int d = 0; d < mesh.dimension; ++d)
          y[d] = scale * (d != axis ? 2 * index(d) - n : face % 2 == 0 ? -n : n);
        // On a lower face the layers count against the axis, which would mirror the cell.
        cell[face % 2 == 0 ? corner ^ 1 << axis : corner] = number(y);
      }
    }
  }

  CoarseMesh mesh;

private:
  int number(const Point &y) {
    const auto [entry, is_new] = numbers.emplace(y, mesh.vertices.size());
    if (is_new)
      mesh.vertices.push_back(y);
    return entry->second;
  }

  int n;
  std::map<Point, int> numbers;
};

} // namespace

Trees make_cubed_sphere(const int dimension, const int n, const int n_layers, const bool has_core) {
  Builder builder(dimension, n);
  for (int face = has_core ? -1 : 0; face < 2 * dimension; ++face)
    builder.add_block(face, n_layers);
  Trees trees = make_trees(std::move(builder.mesh));
  if (has_core) {
    trees.mesh.ids_of_name = {{"outer", {0}}};
    return trees;
  }
  trees.mesh.ids_of_name = {{"inner", {0}}, {"outer", {1}}};
  for (int tree = 0; tree < std::ssize(trees.mesh.cells); ++tree)
    for (int face = 0; face < 2 * dimension; ++face) {
      const Point &y = trees.vertex(tree, corner_of_face(face, 0));
      if (trees.boundary_ids[tree][face] >= 0 &&
          std::ranges::any_of(y, [&](const double y_d) { return std::abs(y_d) > n; }))
        trees.boundary_ids[tree][face] = 1;
    }
  return trees;
}

} // namespace adelm
