#include <adelm/errors.h>
#include <adelm/mesh/boundary_surface.h>
#include <adelm/mesh/mesh_checks.h>
#include <adelm/mesh/shapes.h>
#include <adelm/mesh/tree_locator.h>
#include <adelm/mesh/vectors.h>

#include <fmt/format.h>

namespace adelm {

using namespace vectors;

namespace {

/// The multilinear function with these values at the corners, at one point. It is exact along
/// edges on which it is constant.
template <int dim>
double blend(const double *values, const std::array<const double *, 3> &xi, const std::size_t i) {
  if constexpr (dim == 0) {
    return values[0];
  } else {
    const double lower = blend<dim - 1>(values, xi, i);
    return lower + xi[dim - 1][i] * (blend<dim - 1>(values + (1 << (dim - 1)), xi, i) - lower);
  }
}

template <int dim>
ADELM_VECTORIZED void interpolate(const std::array<double, 8> values, const std::size_t n,
                                  const ConstCoordinates xi, double *result) {
#pragma omp simd
  for (std::size_t i = 0; i < n; ++i)
    result[i] = blend<dim>(values.data(), xi, i);
}

/// If every cell is a box along the axes, turns them all so that ξ_i runs along x_i.
bool align_with_axes(CoarseMesh &mesh) {
  // Gmsh places the nodes of a regular grid with errors of about 1e-12.
  constexpr double tolerance = 1e-9;
  auto aligned = mesh.cells;
  for (std::size_t c = 0; c < aligned.size(); ++c) {
    const std::span<const int> corners(mesh.cells[c].data(), 1 << mesh.dimension);
    Bounds box;
    for (const int vertex : corners)
      box.include(mesh.vertices[vertex]);
    for (const int vertex : corners) {
      int corner = 0;
      for (int d = 0; d < mesh.dimension; ++d) {
        const double xi = (mesh.vertices[vertex][d] - box.lower[d]) / (box.upper[d] - box.lower[d]);
        if (std::min(xi, 1 - xi) > tolerance)
          return false;
        corner |= xi > 0.5 ? 1 << d : 0;
      }
      aligned[c][corner] = vertex;
    }
  }
  mesh.cells = std::move(aligned);
  return true;
}

template <int dim>
class Unstructured final : public Geometry {
public:
  Unstructured(CoarseMesh mesh, const Region &region, const double rounding, const bool cartesian)
      : Geometry(make_trees(std::move(mesh)), region), cartesian(cartesian),
        locator(trees(), region, rounding),
        surface(trees(), 4 * rounding, [this](const Point &x, const int excluded) {
          Point xi;
          return locator.maps.search(x, xi, excluded) >= 0;
        }) {
    check_that_cells_only_meet_at_shared_faces();
  }

  bool is_cartesian() const override { return cartesian; }
  double facet_slack(const int tree, const int face) const override {
    return cartesian ? 0 : surface.facet_slack(tree, face);
  }
  bool is_periodic() const override { return false; }
  void wrap(std::size_t /*n*/, Coordinates /*x*/) const override {}

  void map(const int tree, const std::size_t n, const ConstCoordinates xi,
           const Coordinates x) const override {
    for (int d = 0; d < dim; ++d) {
      std::array<double, 8> values = {};
      for (int corner = 0; corner < 1 << dim; ++corner)
        values[corner] = trees().vertex(tree, corner)[d];
      interpolate<dim>(values, n, xi, x[d]);
    }
  }

  void jacobians(const int tree, const std::size_t n, const ConstCoordinates xi,
                 const std::array<double *, 9> &jacobian) const override {
    for (int j = 0; j < dim; ++j)
      for (int i = 0; i < dim; ++i) {
        std::array<double, 8> edges = {};
        for (int corner = 0; corner < 1 << (dim - 1); ++corner)
          edges[corner] = trees().vertex(tree, corner_of_face(2 * j + 1, corner))[i] -
                          trees().vertex(tree, corner_of_face(2 * j, corner))[i];
        interpolate<dim - 1>(edges, n, {xi[j == 0 ? 1 : 0], xi[j == 2 ? 1 : 2]},
                             jacobian[3 * i + j]);
      }
  }

  void locate(const std::size_t n, const ConstCoordinates x, int *tree,
              const Coordinates xi) const override {
    locator.locate(n, x, tree, xi);
  }

  Point nearest_inside(const Point &x) const override {
    if (contains(x))
      return x;
    const auto [foot, tree] = surface.nearest(x);
    if (tree < 0 || contains(foot))
      return foot;
    // In a very skewed corner, rounding can hide even a point of the surface.
    const Point centre = Multilinear(trees().mesh, tree).terms[0];
    for (int exponent = -48; exponent < 0; exponent += 2)
      if (const Point moved = foot + std::ldexp(1., exponent) * (centre - foot); contains(moved))
        return moved;
    return centre;
  }

  bool may_meet_boundary(const Point &lower, const Point &upper) const override {
    return surface.may_meet({lower, upper});
  }
  bool may_meet_boundary(const Point &from, const Point &to, const double radius) const override {
    return surface.may_meet(from, to, radius);
  }
  std::optional<Exit> first_exit(const Point &from, const Point &to,
                                 const std::function<bool(const Exit &)> &counts) const override {
    return surface.first_exit(from, to, counts);
  }

private:
  bool contains(const Point &x) const {
    int tree = 0;
    Point xi;
    locator.locate(1, {&x[0], &x[1], &x[2]}, &tree, {&xi[0], &xi[1], &xi[2]});
    return tree >= 0;
  }

  /// Parts that were meshed apart would otherwise be solved with a wall between them.
  void check_that_cells_only_meet_at_shared_faces() const {
    Point xi;
    for (const BoundaryFacet &facet : surface.facets()) {
      const Point centre = Multilinear(trees().mesh, facet.tree).terms[0];
      if (locator.maps.search(centre, xi, facet.tree) >= 0)
        throw InputError(fmt::format("Cells overlap at {}.", describe_place(centre, dim)));
    }
    for (const BoundaryFacet &facet : surface.facets())
      if (facet.is_thin_wall && facet.id == 0)
        throw InputError(fmt::format(
            "Cells meet at {} without sharing their nodes. Join the parts in Gmsh (Coherence or "
            "BooleanFragments) or, if a thin wall is meant, put both its sides in a physical "
            "group.",
            describe_place(facet.shape.centre, dim)));
  }

  bool cartesian;
  TreeLocator<dim> locator;
  BoundarySurface surface;
};

} // namespace

std::shared_ptr<const Geometry> make_unstructured(CoarseMesh mesh) {
  if (mesh.cells.empty() || mesh.cells.size() > max_trees)
    throw InputError(fmt::format("The mesh has {} cells; it must have from 1 to {}.",
                                 mesh.cells.size(), max_trees));
  Bounds bounds;
  for (const auto &cell : mesh.cells)
    for (int corner = 0; corner < 1 << mesh.dimension; ++corner)
      bounds.include(mesh.vertices[cell[corner]]);
  Region region;
  double rounding = 0;
  for (int d = 0; d < mesh.dimension; ++d) {
    check_extent(bounds.upper[d] - bounds.lower[d], std::max(-bounds.lower[d], bounds.upper[d]),
                 fmt::format("The width in {}", "xyz"[d]));
    region.lower[d] = bounds.lower[d];
    region.upper[d] = bounds.upper[d];
    rounding = std::max(rounding, rounding_distance(bounds.lower[d], bounds.upper[d]));
  }
  check_cells(mesh);
  separate_pinches(mesh);

  const bool cartesian = align_with_axes(mesh);
  if (mesh.dimension == 1)
    return std::make_shared<Unstructured<1>>(std::move(mesh), region, rounding, cartesian);
  if (mesh.dimension == 2)
    return std::make_shared<Unstructured<2>>(std::move(mesh), region, rounding, cartesian);
  return std::make_shared<Unstructured<3>>(std::move(mesh), region, rounding, cartesian);
}

} // namespace adelm
