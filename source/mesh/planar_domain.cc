#include <adelm/mesh/planar_domain.h>

#include <adelm/mesh/polygon.h>
#include <adelm/mesh/vectors.h>

namespace adelm {

using namespace vectors;

namespace {

using Faces = std::vector<std::vector<int>>;

/// Two triangles are joined if the triangles at the corners of the result are no worse.
constexpr double least_joined_quality = 0.35;
/// The domain's own quadrilaterals are better shaped, and mostly follow the flow. So they stay
/// unless they are this many times more.
constexpr std::size_t least_saving = 2;

std::vector<Point> corners_of(const std::vector<int> &face, const std::vector<Point> &vertices) {
  std::vector<Point> corners;
  corners.reserve(face.size());
  for (const int vertex : face)
    corners.push_back(vertices[vertex]);
  return corners;
}

/// Pairs triangles, the best first.
Faces join_triangles(const TriangleMesh &mesh) {
  struct Side {
    int triangle, apex;
  };
  struct Join {
    double quality;
    std::array<int, 2> triangles;
    std::array<int, 4> corners;
  };
  std::map<std::pair<int, int>, Side> sides;
  std::vector<Join> joins;
  for (int t = 0; t < std::ssize(mesh.triangles); ++t)
    for (int k = 0; k < 3; ++k) {
      const auto &triangle = mesh.triangles[t];
      const int from = triangle[k], to = triangle[(k + 1) % 3], apex = triangle[(k + 2) % 3];
      sides[{from, to}] = {t, apex};
      const auto other = sides.find({to, from});
      if (other == sides.end())
        continue;
      Join join = {1, {t, other->second.triangle}, {from, other->second.apex, to, apex}};
      const auto at = [&](const int corner) { return mesh.vertices[join.corners[corner % 4]]; };
      for (int c = 0; c < 4; ++c)
        join.quality = std::min(join.quality, triangle_quality(at(c), at(c + 1), at(c + 2)));
      if (join.quality >= least_joined_quality)
        joins.push_back(join);
    }
  std::ranges::stable_sort(joins, std::greater(), &Join::quality);
  std::vector<bool> is_joined(mesh.triangles.size());
  Faces faces;
  for (const auto &[quality, pair, corners] : joins)
    if (!is_joined[pair[0]] && !is_joined[pair[1]]) {
      is_joined[pair[0]] = is_joined[pair[1]] = true;
      faces.emplace_back(corners.begin(), corners.end());
    }
  for (std::size_t t = 0; t < is_joined.size(); ++t)
    if (!is_joined[t])
      faces.emplace_back(mesh.triangles[t].begin(), mesh.triangles[t].end());
  return faces;
}

bool are_quadrilaterals(const Faces &faces) {
  return std::ranges::all_of(faces, [](const auto &face) { return face.size() == 4; });
}

/// Unless all faces are quadrilaterals, each gives one at each of its corners.
CoarseMesh as_cells(std::vector<Point> vertices, const Faces &faces,
                    const BoundaryEdges &boundary) {
  CoarseMesh mesh;
  mesh.vertices = std::move(vertices);
  if (are_quadrilaterals(faces)) {
    for (const std::vector<int> &face : faces)
      mesh.cells.push_back({face[0], face[1], face[3], face[2]});
    for (const auto &[ends, edge] : boundary)
      mesh.boundary_faces.push_back({{ends.first, ends.second}, edge.id});
    return mesh;
  }

  std::map<std::pair<int, int>, int> middles;
  const auto middle = [&](const int a, const int b) {
    const auto [entry, is_new] = middles.try_emplace(std::minmax(a, b), mesh.vertices.size());
    if (is_new)
      mesh.vertices.push_back(0.5 * (mesh.vertices[a] + mesh.vertices[b]));
    return entry->second;
  };
  for (const std::vector<int> &face : faces) {
    const std::size_t n = face.size();
    Point sum = {};
    for (const int vertex : face)
      sum = sum + mesh.vertices[vertex];
    const auto centre = static_cast<int>(mesh.vertices.size());
    mesh.vertices.push_back(1 / static_cast<double>(n) * sum);
    for (std::size_t k = 0; k < n; ++k)
      mesh.cells.push_back({face[k], middle(face[k], face[(k + 1) % n]),
                            middle(face[k], face[(k + n - 1) % n]), centre});
  }
  for (const auto &[ends, edge] : boundary)
    for (const int end : {ends.first, ends.second})
      mesh.boundary_faces.push_back({{end, middle(ends.first, ends.second)}, edge.id});
  return mesh;
}

bool can_stay(const PlanarDomain &domain, const Bounds &box) {
  return are_quadrilaterals(domain.faces) && std::ranges::all_of(domain.faces, [&](auto &face) {
           const std::vector<Point> corners = corners_of(face, domain.vertices);
           return is_convex(corners) && std::ranges::all_of(corners, [&](const Point &x) {
                    return box.meets({x, x});
                  });
         });
}

} // namespace

CoarseMesh fill_with_few_cells(const PlanarDomain &domain, const Bounds &box, const int id_of_cut) {
  TriangleMesh triangles = {domain.vertices, {}, domain.boundary};
  for (const std::vector<int> &face : domain.faces)
    for (const auto &[a, b, c] : cut_into_triangles(corners_of(face, domain.vertices)))
      triangles.triangles.push_back({face[a], face[b], face[c]});
  triangles.cut_to(box, id_of_cut);

  // Shapes are judged in true lengths. The vertices of the boundary come back to the last bit.
  std::vector<Point> vertices = triangles.vertices;
  for (Point &x : triangles.vertices)
    x[0] *= domain.width;
  triangles.coarsen();
  for (std::size_t v = 0; v < vertices.size(); ++v)
    if (const Point &x = triangles.vertices[v];
        x != Point{vertices[v][0] * domain.width, vertices[v][1], 0})
      vertices[v] = {x[0] / domain.width, x[1], 0};

  CoarseMesh mesh = as_cells(std::move(vertices), join_triangles(triangles), triangles.boundary);
  if (domain.faces.size() <= least_saving * mesh.cells.size() && can_stay(domain, box))
    return as_cells(domain.vertices, domain.faces, domain.boundary);
  return mesh;
}

} // namespace adelm
