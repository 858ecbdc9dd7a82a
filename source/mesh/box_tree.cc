#include <adelm/mesh/box_tree.h>

#include <adelm/mesh/vectors.h>

namespace adelm {

using namespace vectors;

void Bounds::include(const Point &x, const double margin) {
  for (int d = 0; d < 3; ++d) {
    lower[d] = std::min(lower[d], x[d] - margin);
    upper[d] = std::max(upper[d], x[d] + margin);
  }
}

double Bounds::squared_distance(const Point &x) const {
  double sum = 0;
  for (int d = 0; d < 3; ++d) {
    const double gap = std::max(std::max(lower[d] - x[d], x[d] - upper[d]), 0.);
    sum += gap * gap;
  }
  return sum;
}

BoxTree::BoxTree(const std::span<const Bounds> items) {
  std::vector<Node> leaves;
  for (const Bounds &bounds : items)
    leaves.push_back({bounds, static_cast<int>(leaves.size())});
  nodes.reserve(2 * leaves.size());
  append(leaves);
}

void BoxTree::append(const std::span<Node> leaves) {
  const std::size_t node = nodes.size();
  nodes.push_back(leaves[0]);
  if (leaves.size() > 1) {
    Bounds corners;
    for (const Node &leaf : leaves)
      corners.include(leaf.bounds.lower);
    const int axis = longest_axis(corners.upper - corners.lower);
    const std::size_t half = leaves.size() / 2;
    std::ranges::nth_element(leaves, leaves.begin() + half, {}, [&](const Node &leaf) {
      return leaf.bounds.lower[axis] + leaf.bounds.upper[axis];
    });
    append(leaves.first(half));
    append(leaves.subspan(half));
    nodes[node] = {nodes[node + 1].bounds};
    const Bounds &second = nodes[nodes[node + 1].end].bounds;
    nodes[node].bounds.include(second.lower);
    nodes[node].bounds.include(second.upper);
  }
  nodes[node].end = static_cast<int>(nodes.size());
}

} // namespace adelm
