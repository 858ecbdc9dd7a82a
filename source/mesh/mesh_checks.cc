#include <adelm/mesh/mesh_checks.h>

#include <adelm/errors.h>
#include <adelm/mesh/multilinear.h>
#include <adelm/mesh/sides.h>
#include <adelm/mesh/vectors.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace adelm {

using namespace vectors;

namespace {

bool is_regular(const CoarseMesh &mesh, const int cell) {
  const int n_corners = 1 << mesh.dimension;
  const auto &corners = mesh.cells[cell];
  for (int a = 0; a < n_corners; ++a)
    for (int b = 0; b < a; ++b)
      if (mesh.vertices[corners[a]] == mesh.vertices[corners[b]])
        return false;

  // The determinant is linear in 2D, and quadratic in each direction in 3D. It may vanish on the
  // surface, as at a straight angle, since no quadrature point lies there.
  const Multilinear map(mesh, cell);
  const double at_centre = map.determinant({});
  const int n = mesh.dimension == 3 ? 4 : 2;
  for (int point = 0; point < (mesh.dimension == 3 ? n * n * n : n * n); ++point) {
    Point eta = {};
    for (int d = 0, rest = point; d < mesh.dimension; ++d, rest /= n)
      eta[d] = 2. * (rest % n) / (n - 1) - 1;
    if (!(map.determinant(eta) >= -1e-8 * at_centre))
      return false;
  }
  return at_centre > 0;
}

} // namespace

void check_cells(const CoarseMesh &mesh) {
  for (int cell = 0; cell < std::ssize(mesh.cells); ++cell)
    if (!is_regular(mesh, cell))
      throw InputError(
          fmt::format("The cell at {} is folded, collapsed or not convex.",
                      describe_place(Multilinear(mesh, cell).terms[0], mesh.dimension)));

  const std::vector<Side> sides = sorted_sides(mesh);
  for (std::size_t i = 1; i < sides.size(); ++i)
    if (sides[i].vertices == sides[i - 1].vertices) {
      const Facet one(mesh, sides[i - 1].cell, sides[i - 1].face);
      const Facet other(mesh, sides[i].cell, sides[i].face);
      if ((i > 1 && sides[i].vertices == sides[i - 2].vertices) ||
          inner(cross(one.along_u, one.along_v), cross(other.along_u, other.along_v)) > 0)
        throw InputError(
            fmt::format("Cells overlap at {}.", describe_place(one.centre, mesh.dimension)));
    }
}

std::string describe_place(const Point &x, const int dimension) {
  return fmt::format("({:.8g})", fmt::join(x.begin(), x.begin() + dimension, ", "));
}

} // namespace adelm
