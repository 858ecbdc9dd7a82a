#include <adelm/data/face_mesh.h>

#include <algorithm>
#include <cmath>
#include <map>

namespace adelm {
namespace {

/// Of an edge's length. A node so near it lies on it.
constexpr double hanging_slack = 1e-3;
/// More edges at one node of a boundary, or nodes on one edge, are not followed.
constexpr std::size_t most_edges_followed = 16;

template <typename Visit>
void for_each_edge(const FaceMesh &mesh, const std::size_t face, const Visit &visit) {
  const std::span<const int> corners = mesh.corners_of(face);
  for (std::size_t k = 0; k < corners.size(); ++k)
    visit(corners[k], corners[(k + 1) % corners.size()]);
}

/// Each edge that only one face has, from both its ends.
std::multimap<int, int> unshared_edges_of(const FaceMesh &mesh) {
  std::vector<std::pair<int, int>> edges;
  edges.reserve(mesh.corners.size());
  for (std::size_t f = 0; f < mesh.n_faces(); ++f)
    for_each_edge(mesh, f,
                  [&](const int a, const int b) { edges.emplace_back(std::minmax(a, b)); });
  std::ranges::sort(edges);
  std::multimap<int, int> unshared;
  for (std::size_t k = 0; k < edges.size(); ++k)
    if ((k == 0 || edges[k] != edges[k - 1]) && (k + 1 == edges.size() || edges[k] != edges[k + 1]))
      unshared.insert({edges[k], {edges[k].second, edges[k].first}});
  return unshared;
}

/// The nodes to which other such edges lead along an edge, from its first end on.
std::vector<int> nodes_on_edge(const FaceMesh &mesh, const std::multimap<int, int> &unshared,
                               const int from, const int to) {
  const double x = mesh.x[to] - mesh.x[from], y = mesh.y[to] - mesh.y[from];
  std::vector<int> nodes;
  for (double reached = 0; nodes.size() < most_edges_followed;) {
    const int node = nodes.empty() ? from : nodes.back();
    auto next = unshared.lower_bound(node);
    int found = -1;
    for (std::size_t k = 0;
         k < most_edges_followed && next != unshared.end() && next->first == node; ++k, ++next) {
      const double a = mesh.x[next->second] - mesh.x[from], b = mesh.y[next->second] - mesh.y[from];
      const double along = (a * x + b * y) / (x * x + y * y);

      if (found < 0 && along > reached + hanging_slack && along < 1 - hanging_slack &&
          std::abs(a * y - b * x) < hanging_slack * (x * x + y * y)) {
        found = next->second;
        reached = along;
      }
    }
    if (found < 0)
      break;
    nodes.push_back(found);
  }
  return nodes;
}

} // namespace

void FaceMesh::add_face(const std::span<const int> nodes) {
  for (const int node : nodes)
    if (node >= 0 &&
        std::find(corners.begin() + starts.back(), corners.end(), node) == corners.end())
      corners.push_back(node);
  starts.push_back(corners.size());
}

void FaceMesh::take_in_hanging_nodes() {
  const std::multimap<int, int> unshared = unshared_edges_of(*this);
  std::vector<bool> is_on_rim(x.size());
  for (const auto &[node, other] : unshared)
    is_on_rim[node] = true;
  FaceMesh whole;
  std::vector<int> nodes;
  for (std::size_t f = 0; f < n_faces(); ++f) {
    nodes.clear();
    for_each_edge(*this, f, [&](const int from, const int to) {
      nodes.push_back(from);
      if (!is_on_rim[from] || !is_on_rim[to] || nodes.size() >= most_corners)
        return;
      std::ranges::copy(nodes_on_edge(*this, unshared, from, to), std::back_inserter(nodes));
      std::ranges::reverse_copy(nodes_on_edge(*this, unshared, to, from),
                                std::back_inserter(nodes));
    });
    whole.add_face(nodes);
  }
  corners = std::move(whole.corners);
  starts = std::move(whole.starts);
}

} // namespace adelm
