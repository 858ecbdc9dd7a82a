#include <adelm/mesh/boundary_surface.h>

#include <adelm/mesh/vectors.h>

namespace adelm {

using namespace vectors;

namespace {

std::vector<BoundaryFacet> list_facets(const Trees &trees,
                                       const BoundarySurface::InsideTest &is_inside) {
  std::vector<BoundaryFacet> facets;
  for (int tree = 0; tree < std::ssize(trees.mesh.cells); ++tree)
    for (int face = 0; face < 2 * trees.mesh.dimension; ++face)
      if (const int id = trees.boundary_ids[tree][face]; id >= 0) {
        const Facet shape(trees.mesh, tree, face);
        const Point normal = shape.normal(0, 0);
        facets.push_back({shape, tree, face, id, normal, std::abs(inner(shape.twist, normal)),
                          is_inside(shape.centre, tree)});
      }
  estimate_slack(trees, facets);
  return facets;
}

std::vector<Bounds> bounds_of(const Trees &trees, const std::vector<BoundaryFacet> &facets,
                              const double margin) {
  std::vector<Bounds> bounds(facets.size());
  for (std::size_t f = 0; f < facets.size(); ++f)
    for (int corner = 0; corner < 1 << (trees.mesh.dimension - 1); ++corner)
      bounds[f].include(trees.vertex(facets[f].tree, corner_of_face(facets[f].face, corner)),
                        margin);
  return bounds;
}

/// The points within a radius of a segment, and somewhat more.
class ThickSegment {
public:
  ThickSegment(const Point &from, const Point &to, const double radius)
      : middle(0.5 * (from + to)), half(0.5 * (to - from)), radius(radius) {
    bounds.include(from, radius);
    bounds.include(to, radius);
  }

  /// By separating axes: those of the box, then their cross products with the segment.
  bool operator()(const Bounds &box) const {
    if (!bounds.meets(box))
      return false;
    const Point moment = cross(0.5 * (box.lower + box.upper) - middle, half);
    const Point reach = 0.5 * (box.upper - box.lower) + Point{radius, radius, radius};
    for (int d = 0; d < 3; ++d) {
      const int a = (d + 1) % 3;
      const int b = (d + 2) % 3;
      if (std::abs(moment[d]) > reach[a] * std::abs(half[b]) + reach[b] * std::abs(half[a]))
        return false;
    }
    return true;
  }

  bool meets_plane_of(const BoundaryFacet &facet) const {
    return std::abs(inner(middle - facet.shape.centre, facet.normal)) <=
           std::abs(inner(half, facet.normal)) + radius + facet.thickness;
  }

private:
  Point middle;
  Point half;
  double radius;
  Bounds bounds;
};

} // namespace

BoundarySurface::BoundarySurface(const Trees &trees, const double rounding, InsideTest inside_test)
    : rounding(rounding), is_inside(std::move(inside_test)), all(list_facets(trees, is_inside)),
      hierarchy(bounds_of(trees, all, rounding)) {}

double BoundarySurface::facet_slack(const int tree, const int face) const {
  const auto place = [](const BoundaryFacet &facet) { return std::pair(facet.tree, facet.face); };
  const auto found = std::ranges::lower_bound(all, std::pair(tree, face), {}, place);
  return found != all.end() && place(*found) == std::pair(tree, face) ? found->slack : 0;
}

std::pair<Point, int> BoundarySurface::nearest(const Point &x) const {
  std::pair<Point, int> best = {x, -1};
  double least = HUGE_VAL;
  hierarchy.approach(x, [&](const int f) {
    const Point foot = all[f].shape.nearest(x);
    if (const double distance = inner(foot - x, foot - x); distance < least) {
      least = distance;
      best = {foot, all[f].tree};
    }
    return least;
  });
  return best;
}

bool BoundarySurface::may_meet(const Bounds &box) const {
  const auto meets_plane = [&](const int f) {
    const BoundaryFacet &facet = all[f];
    double reach = facet.thickness + rounding;
    for (int d = 0; d < 3; ++d)
      reach += std::abs(facet.normal[d]) * (box.upper[d] - box.lower[d]) / 2;
    return !(std::abs(inner(0.5 * (box.lower + box.upper) - facet.shape.centre, facet.normal)) >
             reach);
  };
  return hierarchy.find([&](const Bounds &other) { return box.meets(other); }, meets_plane) >= 0;
}

bool BoundarySurface::may_meet(const Point &from, const Point &to, const double radius) const {
  const ThickSegment segment(from, to, radius + rounding);
  return hierarchy.find(segment, [&](const int f) { return segment.meets_plane_of(all[f]); }) >= 0;
}

std::optional<Exit> BoundarySurface::exit_through(const BoundaryFacet &facet, const Point &from,
                                                  const Point &step) const {
  const Facet &shape = facet.shape;
  const auto [fraction, u, v] = shape.crossing(from, step);
  if (!(fraction < 1 && std::abs(u) < 2 && std::abs(v) < 2))
    return std::nullopt;
  const Point normal = shape.normal(u, v);
  const double approach = inner(step, normal);
  if (!(approach > 0) || -fraction * approach > rounding)
    return std::nullopt;
  // Facets overlap a little, so that no segment slips between two of them.
  const auto beyond_rim = [&](const double coordinate, const Point &tangent) {
    return (std::abs(coordinate) - 1) / (1e-9 + rounding / norm(tangent));
  };
  const double beyond = std::max(beyond_rim(u, shape.along_u), beyond_rim(v, shape.along_v));
  if (beyond > 1)
    return std::nullopt;
  // Through the rim, a segment may only graze a re-entrant corner and stay in the domain.
  if (beyond > -1 && !facet.is_thin_wall &&
      is_inside(shape.at(u, v) + 16 * rounding / approach * step, -1))
    return std::nullopt;
  return Exit{std::max(fraction, 0.), facet.id, normal, facet.slack};
}

std::optional<Exit>
BoundarySurface::first_exit(const Point &from, const Point &to,
                            const std::function<bool(const Exit &)> &counts) const {
  const ThickSegment segment(from, to, rounding);
  std::optional<Exit> first;
  hierarchy.find(segment, [&](const int f) {
    if (segment.meets_plane_of(all[f]))
      if (const auto exit = exit_through(all[f], from, to - from))
        if ((!first || exit->fraction < first->fraction) && counts(*exit))
          first = exit;
    return false;
  });
  return first;
}

} // namespace adelm
