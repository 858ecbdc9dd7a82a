#include <adelm/mesh/triangle_mesh.h>

#include <adelm/mesh/polygon.h>
#include <adelm/mesh/vectors.h>

#include <numeric>
#include <optional>

namespace adelm {

using namespace vectors;

namespace {

using Triangle = std::array<int, 3>;

/// Of the least height of its triangles. A vertex so near a cut is moved onto it.
constexpr double snap = 0.01;
/// That of a triangle with two angles of 20 degrees. A lattice of squares cannot lose a vertex
/// without making one of 0.43, which flips then mend.
constexpr double good_quality = 0.4;
/// Each pass removes at most every third vertex or so.
constexpr int most_passes = 100;

/// Keeps the side on which sign·(x_d − limit) is not positive.
void cut_along(TriangleMesh &mesh, const int d, const double sign, const double limit) {
  std::vector<Point> &x = mesh.vertices;
  std::vector<double> heights(x.size(), HUGE_VAL);
  for (const auto &[a, b, c] : mesh.triangles) {
    const double longest = std::max({norm(x[a] - x[b]), norm(x[b] - x[c]), norm(x[c] - x[a])});
    for (const int v : {a, b, c})
      heights[v] = std::min(heights[v], doubled_area(x[a], x[b], x[c]) / longest);
  }
  for (std::size_t v = 0; v < x.size(); ++v)
    if (std::abs(x[v][d] - limit) <= snap * heights[v])
      x[v][d] = limit;

  std::map<std::pair<int, int>, int> crossings;
  const auto beyond = [&](const int v) { return sign * (x[v][d] - limit); };
  const auto crossing = [&](const int a, const int b) {
    const auto [entry, is_new] = crossings.try_emplace(std::minmax(a, b), x.size());
    if (is_new)
      x.emplace_back(x[a] + beyond(a) / (beyond(a) - beyond(b)) * (x[b] - x[a]))[d] = limit;
    if (const auto edge = mesh.boundary.find({a, b}); edge != mesh.boundary.end())
      mesh.boundary[{a, entry->second}] = mesh.boundary[{entry->second, b}] = edge->second;
    return entry->second;
  };
  std::vector<Triangle> kept;
  std::vector<int> piece;
  for (const Triangle &triangle : mesh.triangles) {
    piece.clear();
    for (int k = 0; k < 3; ++k) {
      const int a = triangle[k], b = triangle[(k + 1) % 3];
      if (beyond(a) <= 0)
        piece.push_back(a);
      if (beyond(a) * beyond(b) < 0)
        piece.push_back(crossing(a, b));
    }
    for (std::size_t k = 2; k < piece.size(); ++k)
      kept.push_back({piece[0], piece[k - 1], piece[k]});
  }
  mesh.triangles = std::move(kept);
}

/// Collapses edges, flips them, and moves inner vertices.
class Coarsening {
public:
  explicit Coarsening(TriangleMesh &mesh)
      : mesh(mesh), x(mesh.vertices), stars(x.size()), n_boundary_edges(x.size()) {
    for (int t = 0; t < std::ssize(mesh.triangles); ++t)
      for (const int v : mesh.triangles[t])
        stars[v].push_back(t);
    for (const auto &[ends, edge] : mesh.boundary) {
      ++n_boundary_edges[ends.first];
      ++n_boundary_edges[ends.second];
    }
  }

  void run() {
    std::vector<int> left(x.size());
    std::iota(left.begin(), left.end(), 0);
    for (int pass = 0, n_idle = 0; pass < most_passes && n_idle < 2; ++pass) {
      std::erase_if(left, [&](const int v) { return stars[v].empty(); });
      // The neighbours of a removed vertex wait for the next pass, so that sizes grow evenly.
      std::vector<bool> waits(x.size());
      std::size_t n_removed = 0;
      for (const int v : left)
        if (!waits[v])
          n_removed += remove(v, waits);
      for (const int v : left)
        if (waits[v] || n_idle > 0) {
          flip_around(v);
          smooth(v);
        }
      n_idle = 200 * n_removed <= left.size() ? n_idle + 1 : 0;
    }
    std::erase(mesh.triangles, Triangle{-1, -1, -1});
  }

private:
  /// The other two corners of a triangle, in turn.
  std::pair<int, int> opposite(const int t, const int v) const {
    const Triangle &corners = mesh.triangles[t];
    const int k = corners[0] == v ? 0 : corners[1] == v ? 1 : 2;
    return {corners[(k + 1) % 3], corners[(k + 2) % 3]};
  }

  /// The worst around v if it were at a place, without the triangles that have the vertex `but`.
  double star_quality(const int v, const Point &place, const int but = -1) const {
    double worst = 1;
    for (const int t : stars[v])
      if (const auto [a, b] = opposite(t, v); a != but && b != but)
        worst = std::min(worst, triangle_quality(place, x[a], x[b]));
    return worst;
  }

  struct Shortcut {
    int from, to;
    BoundaryEdge edge;
  };

  /// The edge that would replace the two at a vertex of the boundary, if that is nearly straight.
  std::optional<Shortcut> shortcut_at(const int v) const {
    int from = -1, to = -1;
    for (const int t : stars[v]) {
      const auto [a, b] = opposite(t, v);
      to = mesh.boundary.contains({v, a}) ? a : to;
      from = mesh.boundary.contains({b, v}) ? b : from;
    }
    if (n_boundary_edges[v] != 2 || from < 0 || to < 0 || from == to || stars[v].size() < 2)
      return std::nullopt;
    const BoundaryEdge &before = mesh.boundary.at({from, v}), &after = mesh.boundary.at({v, to});
    const Point step = x[to] - x[from], start = x[from] - x[v];
    const double slack =
        std::min(before.slack, after.slack) - norm(start + nearest_fraction(start, step) * step);
    if (before.id != after.id || slack < 0)
      return std::nullopt;
    return Shortcut{from, to, {before.id, slack}};
  }

  bool remove(const int v, std::vector<bool> &waits) {
    std::optional<Shortcut> shortcut;
    if (n_boundary_edges[v] > 0 && !(shortcut = shortcut_at(v)))
      return false;
    int target = -1;
    double best = std::max(1e-6, std::min(good_quality, star_quality(v, x[v])));
    const auto consider = [&](const int w) {
      if (const double quality = star_quality(v, x[w], w); quality >= best) {
        best = quality;
        target = w;
      }
    };
    if (shortcut) {
      consider(shortcut->from);
      consider(shortcut->to);
    } else
      for (const int t : stars[v])
        consider(opposite(t, v).first);
    if (target < 0)
      return false;

    for (const int t : stars[v]) {
      const auto [a, b] = opposite(t, v);
      waits[a] = waits[b] = true;
      if (a == target || b == target) {
        std::erase(stars[a], t);
        std::erase(stars[b], t);
        mesh.triangles[t] = {-1, -1, -1};
      } else {
        mesh.triangles[t] = {target, a, b};
        stars[target].push_back(t);
      }
    }
    stars[v] = std::vector<int>();
    if (shortcut) {
      mesh.boundary.erase({shortcut->from, v});
      mesh.boundary.erase({v, shortcut->to});
      mesh.boundary[{shortcut->from, shortcut->to}] = shortcut->edge;
    }
    return true;
  }

  /// Swaps the diagonal of two triangles where that improves the worse one.
  void flip_around(const int v) {
    for (std::size_t k = 0; k < stars[v].size(); ++k) {
      const int t = stars[v][k];
      const auto [w, left] = opposite(t, v);
      const auto other =
          std::ranges::find(stars[v], w, [&](int s) { return opposite(s, v).second; });
      if (other == stars[v].end())
        continue;
      const int s = *other, right = opposite(s, v).first;
      const auto worse = [&](const Triangle &a, const Triangle &b) {
        return std::min(triangle_quality(x[a[0]], x[a[1]], x[a[2]]),
                        triangle_quality(x[b[0]], x[b[1]], x[b[2]]));
      };
      const Triangle near = {v, right, left}, far = {w, left, right};
      if (!(worse(near, far) > 1.01 * std::max(0.0, worse(mesh.triangles[t], mesh.triangles[s]))))
        continue;
      mesh.triangles[t] = near;
      mesh.triangles[s] = far;
      stars[v].erase(other);
      std::erase(stars[w], t);
      stars[right].push_back(t);
      stars[left].push_back(s);
    }
  }

  void smooth(const int v) {
    if (n_boundary_edges[v] > 0 || stars[v].empty())
      return;
    Point mean = {};
    for (const int t : stars[v])
      mean = mean + 1.0 / static_cast<double>(stars[v].size()) * x[opposite(t, v).first];
    if (star_quality(v, mean) > star_quality(v, x[v]))
      x[v] = mean;
  }

  TriangleMesh &mesh;
  std::vector<Point> &x;
  /// The triangles at each vertex.
  std::vector<std::vector<int>> stars;
  std::vector<int> n_boundary_edges;
};

} // namespace

void TriangleMesh::cut_to(const Bounds &box, const int id) {
  for (int d = 0; d < 2; ++d) {
    cut_along(*this, d, -1, box.lower[d]);
    cut_along(*this, d, 1, box.upper[d]);
  }
  BoundaryEdges edges;
  for (const std::pair<int, int> &ends : unshared_edges(triangles)) {
    const auto old = boundary.find(ends);
    // A cut is straight but for rounding.
    const double slack = 1e-6 * norm(vertices[ends.first] - vertices[ends.second]);
    edges[ends] = old != boundary.end() ? old->second : BoundaryEdge{id, slack};
  }
  boundary = std::move(edges);
}

void TriangleMesh::coarsen() {
  Coarsening(*this).run();
}

} // namespace adelm
