#include <adelm/fem/given_values.h>

#include <cmath>

namespace adelm {

namespace {

/// The masters of a hanging node take the projection of its value, but only for want of their own.
constexpr double weight_of_hanging = 1e-12;
/// A master is fixed if most of its face is: its weights of both signs then leave this share.
constexpr double least_net_weight = 0.3;

} // namespace

FixedNodes GivenValues::finish() const {
  std::array<NodeVector, 3> vectors = {space.zero_vector(), space.zero_vector(),
                                       space.zero_vector()};
  auto &[sums, weights, magnitudes] = vectors;
  const auto give = [&](const std::int32_t node, const double value, const double weight) {
    vectors[0][node] += weight * value;
    vectors[1][node] += weight;
    vectors[2][node] += std::abs(weight);
  };
  for (const auto &[node, value, weight] : given) {
    const auto masters = space.numbering.masters(node);
    if (masters.empty())
      give(node, value, weight);
    for (const auto &[master, share] : masters)
      give(master, value, weight_of_hanging * share * weight);
  }
  for (NodeVector &vector : vectors)
    space.sum(vector);
  FixedNodes fixed;
  for (std::int32_t node = 0; node < space.numbering.n_local; ++node)
    if (weights[node] > least_net_weight * magnitudes[node]) {
      fixed.nodes.push_back(node);
      fixed.values.push_back(sums[node] / weights[node]);
    }
  return fixed;
}

} // namespace adelm
