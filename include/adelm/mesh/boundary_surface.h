#pragma once

#include <adelm/mesh/box_tree.h>
#include <adelm/mesh/geometry.h>
#include <adelm/mesh/multilinear.h>

#include <span>

namespace adelm {

struct BoundaryFacet {
  Facet shape;
  int tree;
  int face;
  int id;
  /// The normal at the centre, and how far the facet strays from the plane there.
  Point normal;
  double thickness;
  /// Another cell lies right behind it.
  bool is_thin_wall;
  double slack = 0;
};

/// Sets each facet's slack (see Geometry::facet_slack) from the turns towards its neighbors.
void estimate_slack(const Trees &trees, std::span<BoundaryFacet> facets);

/// The boundary of multilinear trees. Its functions are those of Geometry.
class BoundarySurface {
public:
  /// True if a point lies in any tree but one.
  using InsideTest = std::function<bool(const Point &, int excluded_tree)>;

  /// Distances up to `rounding` count as zero.
  BoundarySurface(const Trees &trees, double rounding, InsideTest is_inside);

  /// Ordered by tree and face.
  const std::vector<BoundaryFacet> &facets() const { return all; }
  double facet_slack(int tree, int face) const;

  /// The nearest point of the boundary, and its tree.
  std::pair<Point, int> nearest(const Point &x) const;
  bool may_meet(const Bounds &box) const;
  bool may_meet(const Point &from, const Point &to, double radius) const;
  std::optional<Exit> first_exit(const Point &from, const Point &to,
                                 const std::function<bool(const Exit &)> &counts) const;

private:
  std::optional<Exit> exit_through(const BoundaryFacet &facet, const Point &from,
                                   const Point &step) const;

  double rounding;
  InsideTest is_inside;
  std::vector<BoundaryFacet> all;
  BoxTree hierarchy;
};

} // namespace adelm
