#include <adelm/mesh/boundary_surface.h>

#include <adelm/mesh/vectors.h>

#include <numbers>

namespace adelm {

using namespace vectors;

namespace {

/// A sharper turn is a corner of the domain: an octagon may stand for a circle, a hexagon not.
constexpr double sharpest_smooth_turn = 50 * std::numbers::pi / 180;
constexpr double no_turn = 1e-7;
/// Splitting a triangle or a tetrahedron makes a flat piece of a curved wall two facets wide.
constexpr double widest_piece_of_curve = 2.5;
/// For curvature that varies from facet to facet.
constexpr double margin = 1.5;

double angle_between(const Point &a, const Point &b) {
  return std::atan2(norm(cross(a, b)), inner(a, b));
}

class Walls {
public:
  Walls(const Trees &trees, const std::span<const BoundaryFacet> facets)
      : trees(trees), facets(facets), n_corners(1 << (trees.mesh.dimension - 1)),
        piece_of(facets.size(), -1) {
    for (int f = 0; f < std::ssize(facets); ++f)
      for (int corner = 0; corner < n_corners; ++corner)
        facets_at[vertex(f, corner)].push_back(f);
    for (int f = 0; f < std::ssize(facets); ++f)
      if (piece_of[f] < 0)
        gather_piece(f);
  }

  /// Between the facet and a smooth wall through its vertices. Such a wall shares each turn
  /// between two facets in proportion to their sizes.
  double largest_angle(const int f) const {
    const Facet &shape = facets[f].shape;
    double largest = 0;
    for (int corner = 0; corner < n_corners; ++corner) {
      const Point &x = trees.mesh.vertices[vertex(f, corner)];
      for (const int other : facets_at.at(vertex(f, corner))) {
        const double turn = angle_between(facets[f].normal, facets[other].normal);
        if (turn <= no_turn || turn > sharpest_smooth_turn)
          continue;
        const Point across =
            unit(cross(facets[f].normal, cross(facets[f].normal, facets[other].normal)));
        const double own = width(f, across, x);
        const double angle = turn * std::min(1., margin * own / (own + width(other, across, x)));
        if (angle > largest && !is_in_flat_wall(f, across, x))
          largest = angle;
      }
    }
    return largest + std::max(angle_between(shape.normal(1, 1), facets[f].normal),
                              angle_between(shape.normal(1, -1), facets[f].normal));
  }

private:
  int vertex(const int f, const int corner) const {
    return trees.mesh.cells[facets[f].tree][corner_of_face(facets[f].face, corner)];
  }

  /// How far a facet reaches from x, along or against a direction.
  double width(const int f, const Point &direction, const Point &x) const {
    double reach = 0;
    for (int corner = 0; corner < n_corners; ++corner)
      reach =
          std::max(reach, std::abs(inner(trees.mesh.vertices[vertex(f, corner)] - x, direction)));
    return reach;
  }

  /// True if the facet's plane goes on well beyond it: then the turn at x is a true kink.
  bool is_in_flat_wall(const int f, const Point &across, const Point &x) const {
    const double limit = widest_piece_of_curve * width(f, across, x);
    return std::ranges::any_of(pieces[piece_of[f]],
                               [&](const int other) { return width(other, across, x) > limit; });
  }

  void gather_piece(const int seed) {
    piece_of[seed] = static_cast<int>(pieces.size());
    std::vector<int> &piece = pieces.emplace_back(1, seed);
    for (std::size_t i = 0; i < piece.size(); ++i)
      for (int corner = 0; corner < n_corners; ++corner)
        for (const int other : facets_at.at(vertex(piece[i], corner)))
          if (piece_of[other] < 0 && norm(facets[seed].normal - facets[other].normal) <= no_turn) {
            piece_of[other] = piece_of[seed];
            piece.push_back(other);
          }
  }

  const Trees &trees;
  std::span<const BoundaryFacet> facets;
  int n_corners;
  std::map<int, std::vector<int>> facets_at;
  /// Connected facets in one plane.
  std::vector<std::vector<int>> pieces;
  std::vector<int> piece_of;
};

} // namespace

void estimate_slack(const Trees &trees, const std::span<BoundaryFacet> facets) {
  const Walls walls(trees, facets);
  for (int f = 0; f < std::ssize(facets); ++f)
    facets[f].slack = std::sin(std::min(walls.largest_angle(f), sharpest_smooth_turn));
}

} // namespace adelm
