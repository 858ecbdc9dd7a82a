#include <adelm/data/water.h>

#include <adelm/mesh/vectors.h>

#include <numbers>

namespace adelm {

using namespace vectors;

namespace {

/// An open boundary is drawn as a smooth line, and meets the coast at a sharper turn than this.
constexpr double corner_turn = 35 * std::numbers::pi / 180;
/// The root mean square of the flow across a stretch, over that of its speed. Values on the coast
/// itself follow it closely, and those in the middle of the faces beside it less so.
constexpr double least_crossing_on_edges = 0.2;
constexpr double least_crossing_beside = 0.4;
/// A shorter stretch is a step in a ragged coast, unless it ends a channel with a swift flow.
constexpr std::size_t least_edges = 4;
constexpr double least_crossing_of_channel = 0.85;
/// Of the speed along the whole boundary. The direction of a slower flow says nothing.
constexpr double least_speed = 0.1;
constexpr double least_speed_in_channel = 0.7;

struct Edge {
  std::pair<int, int> ends;
  BoundaryEdge *boundary;
  /// In true lengths.
  Point step;
  /// Sums over the records, times the length.
  double squared_crossing = 0;
  double squared_speed = 0;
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

} // namespace

int open_where_flow_crosses(PlanarDomain &domain, const EdgeFlows &flows,
                            const bool flows_are_on_edges) {
  std::vector<Edge> edges;
  double squared_speed = 0, length = 0;
  for (auto &[ends, boundary] : domain.boundary) {
    Edge edge = {ends, &boundary, domain.vertices[ends.second] - domain.vertices[ends.first]};
    edge.step[0] *= domain.width;
    for (const auto &record : flows) {
      const Point flow = {record[edges.size()][0], record[edges.size()][1], 0};
      edge.squared_crossing += std::pow(cross(flow, unit(edge.step))[2], 2) * norm(edge.step);
      edge.squared_speed += inner(flow, flow) * norm(edge.step);
    }
    squared_speed += edge.squared_speed;
    length += norm(edge.step);
    edges.push_back(edge);
  }

  int n_open = 0;
  for (const std::vector<const Edge *> &loop : find_loops(edges)) {
    if (is_island(loop))
      continue;
    const std::size_t n = loop.size();
    const auto turn_before = [&](const std::size_t k) {
      const Point &a = loop[(k + n - 1) % n]->step, &b = loop[k % n]->step;
      return std::atan2(cross(a, b)[2], inner(a, b));
    };
    std::vector<std::size_t> corners;
    for (std::size_t k = 0; k < n; ++k)
      if (std::abs(turn_before(k)) > corner_turn)
        corners.push_back(k);
    corners.push_back(corners.empty() ? 0 : corners[0] + n);
    if (corners.size() == 1)
      corners.push_back(n);

    for (std::size_t s = 0; s + 1 < corners.size(); ++s) {
      const std::size_t first = corners[s], end = corners[s + 1];
      double crossing = 0, speed = 0, its_length = 0;
      for (std::size_t k = first; k < end; ++k) {
        crossing += loop[k % n]->squared_crossing;
        speed += loop[k % n]->squared_speed;
        its_length += norm(loop[k % n]->step);
      }
      const double share = std::sqrt(crossing / speed);
      const double swiftness = std::sqrt(speed / its_length / (squared_speed / length));
      const bool is_wide = end - first >= least_edges || 10 * its_length >= length;
      if (is_wide
              ? share > (flows_are_on_edges ? least_crossing_on_edges : least_crossing_beside) &&
                    swiftness > least_speed
              : share > least_crossing_of_channel && swiftness > least_speed_in_channel &&
                    turn_before(first) > 0 && turn_before(end) > 0) {
        ++n_open;
        for (std::size_t k = first; k < end; ++k)
          loop[k % n]->boundary->id = open_id;
      }
    }
  }
  return n_open;
}

} // namespace adelm
