#pragma once

#include <adelm/field.h>

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>
#include <vector>

namespace adelm {

/// A box along the axes; at first an empty one.
struct Bounds {
  Point lower = {HUGE_VAL, HUGE_VAL, HUGE_VAL};
  Point upper = {-HUGE_VAL, -HUGE_VAL, -HUGE_VAL};

  void include(const Point &x, double margin = 0);
  double squared_distance(const Point &x) const;
  bool meets(const Bounds &other) const {
    return lower[0] <= other.upper[0] && other.lower[0] <= upper[0] && lower[1] <= other.upper[1] &&
           other.lower[1] <= upper[1] && lower[2] <= other.upper[2] && other.lower[2] <= upper[2];
  }
};

/// A hierarchy of bounding boxes. Unlike Boost's R-tree it prunes by any test, which thick
/// segments need, and stops at the first hit without allocating.
class BoxTree {
public:
  explicit BoxTree(std::span<const Bounds> items);

  /// The first item that `accepts` takes, among those whose bounds pass `may_hold`; or −1.
  template <typename BoundsTest, typename ItemTest>
  int find(const BoundsTest &may_hold, const ItemTest &accepts) const {
    for (std::size_t i = 0; i < nodes.size();) {
      const Node &node = nodes[i];
      if (!may_hold(node.bounds))
        i = node.end;
      else if (node.item >= 0 && accepts(node.item))
        return node.item;
      else
        ++i;
    }
    return -1;
  }

  /// Visits the items that may be the nearest to x. `visit` returns the least squared distance yet.
  template <typename Visit>
  void approach(const Point &x, const Visit &visit) const {
    double least = HUGE_VAL;
    approach(0, x, visit, least);
  }

private:
  /// Its descendants follow it, up to `end`.
  struct Node {
    Bounds bounds;
    int item = -1;
    int end = 0;
  };

  void append(std::span<Node> leaves);

  template <typename Visit>
  void approach(const int node, const Point &x, const Visit &visit, double &least) const {
    if (nodes[node].item >= 0) {
      least = visit(nodes[node].item);
      return;
    }
    const auto rated = [&](const int child) {
      return std::pair(nodes[child].bounds.squared_distance(x), child);
    };
    const auto [nearer, farther] = std::minmax({rated(node + 1), rated(nodes[node + 1].end)});
    for (const auto &[distance, child] : {nearer, farther})
      if (distance < least)
        approach(child, x, visit, least);
  }

  std::vector<Node> nodes;
};

} // namespace adelm
