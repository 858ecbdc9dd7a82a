#include <adelm/mesh/multilinear.h>

#include <adelm/mesh/vectors.h>

#include <algorithm>
#include <utility>

namespace adelm {

using namespace vectors;

Multilinear::Multilinear(const CoarseMesh &mesh, const int cell) {
  const int n_corners = 1 << mesh.dimension;
  for (int corner = 0; corner < n_corners; ++corner)
    terms[corner] = mesh.vertices[mesh.cells[cell][corner]];
  for (int bit = 1; bit < n_corners; bit *= 2)
    for (int k = 0; k < n_corners; ++k)
      if ((k & bit) == 0) {
        terms[k | bit] = 0.5 * (terms[k | bit] - terms[k]);
        terms[k] = terms[k] + terms[k | bit];
      }
  for (int d = mesh.dimension; d < 3; ++d)
    terms[1 << d][d] = 1;
}

Point Multilinear::tangent(const int direction, const Point &eta) const {
  const int own = 1 << direction;
  const int a = (direction + 1) % 3;
  const int b = (direction + 2) % 3;
  return terms[own] + eta[a] * terms[own | 1 << a] +
         eta[b] * (terms[own | 1 << b] + eta[a] * terms[7]);
}

double Multilinear::determinant(const Point &eta) const {
  return inner(tangent(0, eta), cross(tangent(1, eta), tangent(2, eta)));
}

Facet::Facet(const CoarseMesh &mesh, const int cell, const int face) {
  const Multilinear map(mesh, cell);
  const int direction = face / 2;
  const double side = face % 2 == 0 ? -1 : 1;
  const int u = 1 << (direction + (side > 0 ? 1 : 2)) % 3;
  const int v = 7 - u - (1 << direction);
  const auto term = [&](const int k) {
    return map.terms[k] + side * map.terms[k | 1 << direction];
  };
  centre = term(0);
  along_u = term(u);
  along_v = term(v);
  twist = term(u | v);
}

Point Facet::at(const double u, const double v) const {
  return centre + (u * along_u + v * (along_v + u * twist));
}

Point Facet::normal(const double u, const double v) const {
  // Just inside, since a corner with a straight angle has no normal of its own.
  constexpr double rim = 1 - 1e-6;
  return unit(cross(along_u + std::clamp(v, -rim, rim) * twist,
                    along_v + std::clamp(u, -rim, rim) * twist));
}

Point Facet::nearest(const Point &x) const {
  // Gauss-Newton for a foot inside; on a parallelogram its first step is exact.
  double u = 0;
  double v = 0;
  bool on_rim = false;
  for (int iteration = 0; iteration < 20; ++iteration) {
    const Point du = along_u + v * twist;
    const Point dv = along_v + u * twist;
    const Point area = cross(du, dv);
    const Point dual = (1 / inner(area, area)) * cross(area, x - at(u, v));
    const double next_u = u + inner(dual, dv);
    const double next_v = v - inner(dual, du);
    on_rim = !(std::abs(next_u) < 1 && std::abs(next_v) < 1);
    const double last_u = std::exchange(u, std::fmin(std::fmax(next_u, -1), 1));
    const double last_v = std::exchange(v, std::fmin(std::fmax(next_v, -1), 1));
    if (std::abs(u - last_u) + std::abs(v - last_v) < 1e-12 || twist == Point{})
      break;
  }
  Point best = at(u, v);
  if (!on_rim && twist == Point{})
    return best;
  const std::array<Point, 5> rim = {at(-1, -1), at(1, -1), at(1, 1), at(-1, 1), at(-1, -1)};
  for (int edge = 0; edge < 4; ++edge) {
    const Point step = rim[edge + 1] - rim[edge];
    const Point foot = rim[edge] + nearest_fraction(rim[edge] - x, step) * step;
    if (inner(foot - x, foot - x) < inner(best - x, best - x))
      best = foot;
  }
  return best;
}

Facet::Crossing Facet::crossing(const Point &from, const Point &step) const {
  // The line meets the ruling at u where a·u² + b·u + c = 0. The slope of that polynomial is
  // step·normal, so the outward crossing is the root at which it rises.
  const Point offset = centre - from;
  const Point across_v = cross(along_v, step);
  const Point across_twist = cross(twist, step);
  const double a = inner(along_u, across_twist);
  const double b = inner(along_u, across_v) + inner(offset, across_twist);
  const double c = inner(offset, across_v);
  const double root = std::sqrt(b * b - 4 * a * c);
  const double u = b > 0 ? -2 * c / (b + root) : (root - b) / (2 * a);

  const Point start = offset + u * along_u;
  const Point across = across_v + u * across_twist;
  const double per_area = 1 / inner(across, across);
  return {per_area * inner(cross(along_v + u * twist, start), across), u,
          per_area * inner(cross(step, start), across)};
}

} // namespace adelm
