#include <adelm/data/water.h>

#include <adelm/mesh/vectors.h>

#include <numbers>
#include <numeric>

namespace adelm {

using namespace vectors;

namespace {

/// An open boundary is drawn as a smooth line, and meets the coast at a sharper turn than this.
constexpr double corner_turn = 35 * std::numbers::pi / 180;
/// The root mean square of the flow across a stretch, over that of its speed. Values on the coast
/// itself follow it closely, and those in the middle of the faces beside it less so.
constexpr double least_crossing_on_edges = 0.2;
constexpr double least_crossing_beside = 0.4;
/// Of the speed along the whole boundary. The direction of a slower flow says nothing.
constexpr double least_speed = 0.1;
/// A stretch with fewer edges, and a smaller share of the boundary, is a step in a ragged line.
constexpr std::size_t least_edges = 4;
constexpr double least_share = 0.1;
/// A step may end a channel. Then the flow is swift, and goes straight through.
constexpr double least_crossing_of_channel = 0.85;
constexpr double least_speed_if_ragged = 0.7;
/// Where a mesh has been cut from a larger one, the flows through so many edges in a row add up.
/// Along a ragged coast they cancel.
constexpr std::size_t ragged_window = 6;
constexpr double least_net_crossing = 0.4;

struct Edge {
  std::pair<int, int> ends;
  BoundaryEdge *boundary;
  /// In true lengths.
  Point step;
  /// In each record; none outside the box.
  std::vector<Point> flows = {};
};

/// The flow at some edges, as roots of sums of squares over the records.
struct Passage {
  explicit Passage(const std::span<const Edge *const> edges) {
    std::vector<double> net;
    for (const Edge *edge : edges) {
      net.resize(std::max(net.size(), edge->flows.size()));
      length += edge->flows.empty() ? 0 : norm(edge->step);
      for (std::size_t r = 0; r < edge->flows.size(); ++r) {
        const double flux = cross(edge->flows[r], edge->step)[2];
        net[r] += flux;
        crossing += flux * flux / norm(edge->step);
        speed += inner(edge->flows[r], edge->flows[r]) * norm(edge->step);
      }
    }
    net_crossing = std::sqrt(std::inner_product(net.begin(), net.end(), net.begin(), 0.0)) / length;
    crossing = std::sqrt(crossing / length);
    speed = std::sqrt(speed / length);
  }

  double length = 0;
  double speed = 0;
  double crossing = 0;
  /// Of the mean over the edges, in which inflow and outflow cancel.
  double net_crossing = 0;
};

/// The closed lines that the edges make, each in its turn.
std::vector<std::vector<const Edge *>> find_loops(const std::vector<Edge> &edges) {
  std::multimap<int, const Edge *> by_start;
  for (const Edge &edge : edges)
    by_start.emplace(edge.ends.first, &edge);
  std::vector<std::vector<const Edge *>> loops;
  while (!by_start.empty()) {
    std::vector<const Edge *> &loop = loops.emplace_back();
    for (auto next = by_start.begin(); next != by_start.end();
         next = by_start.find(loop.back()->ends.second)) {
      loop.push_back(next->second);
      by_start.erase(next);
    }
  }
  return loops;
}

bool is_island(const std::vector<const Edge *> &loop) {
  Point place = {};
  double area = 0;
  for (const Edge *edge : loop) {
    area += cross(place, edge->step)[2];
    place = place + edge->step;
  }
  return area < 0;
}

void open_loop(std::vector<const Edge *> loop, const Passage &whole, const double least_crossing) {
  const std::size_t n = loop.size();
  loop.resize(2 * n);
  std::copy_n(loop.begin(), n, loop.begin() + n);
  const auto open = [](const std::span<const Edge *> edges) {
    for (const Edge *edge : edges)
      edge->boundary->id = open_id;
  };
  const auto turn_before = [&](const std::size_t k) {
    const Point &a = loop[(k + n - 1) % n]->step, &b = loop[k]->step;
    return std::atan2(cross(a, b)[2], inner(a, b));
  };
  std::vector<std::size_t> corners;
  for (std::size_t k = 0; k < n; ++k)
    if (std::abs(turn_before(k)) > corner_turn)
      corners.push_back(k);
  if (corners.empty())
    corners = {0};
  corners.push_back(corners[0] + n);

  std::vector<bool> is_ragged(n);
  for (std::size_t s = 0; s + 1 < corners.size(); ++s) {
    const std::span edges = std::span(loop).subspan(corners[s], corners[s + 1] - corners[s]);
    const Passage its(edges);
    if (edges.size() >= least_edges || its.length >= least_share * whole.length) {
      if (its.crossing > least_crossing * its.speed && its.speed > least_speed * whole.speed)
        open(edges);
      continue;
    }
    for (std::size_t k = corners[s]; k < corners[s + 1]; ++k)
      is_ragged[k % n] = true;
    if (its.crossing > least_crossing_of_channel * its.speed &&
        its.speed > least_speed_if_ragged * whole.speed && turn_before(corners[s]) > 0 &&
        turn_before(corners[s + 1]) > 0)
      open(edges);
  }
  for (std::size_t first = 0; first < n && n > 2 * ragged_window; ++first) {
    const std::span edges = std::span(loop).subspan(first, ragged_window);
    if (const Passage its(edges); its.net_crossing > least_net_crossing * its.speed &&
                                  its.speed > least_speed_if_ragged * whole.speed)
      for (std::size_t k = 0; k < ragged_window; ++k)
        if (is_ragged[(first + k) % n])
          open(edges.subspan(k, 1));
  }
}

} // namespace

int open_where_flow_crosses(PlanarDomain &domain, const Bounds &box, const EdgeFlows &flows,
                            const bool flows_are_on_edges) {
  std::vector<Edge> edges;
  for (auto &[ends, boundary] : domain.boundary) {
    const Point &from = domain.vertices[ends.first], &to = domain.vertices[ends.second];
    Edge edge = {ends, &boundary, {domain.width * (to[0] - from[0]), to[1] - from[1], 0}};
    Bounds around;
    around.include(from);
    around.include(to);
    for (std::size_t r = 0; r < flows.size() && around.meets(box) && from != to; ++r)
      edge.flows.push_back({flows[r][edges.size()][0], flows[r][edges.size()][1], 0});
    edges.push_back(std::move(edge));
  }
  std::vector<const Edge *> all;
  all.reserve(edges.size());
  for (const Edge &edge : edges)
    all.push_back(&edge);
  const Passage whole(all);
  for (const std::vector<const Edge *> &loop : find_loops(edges))
    if (!is_island(loop))
      open_loop(loop, whole, flows_are_on_edges ? least_crossing_on_edges : least_crossing_beside);
  return static_cast<int>(std::ranges::count_if(
      edges, [](const Edge &edge) { return edge.boundary->id == open_id && !edge.flows.empty(); }));
}

} // namespace adelm
