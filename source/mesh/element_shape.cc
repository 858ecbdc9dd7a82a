#include <adelm/mesh/element_shape.h>

#include <algorithm>

namespace adelm {

const ShapeTopology &topology(const ElementShape shape) {
  static const std::array<ShapeTopology, 8> table = {{
      {0, 1, {}},
      {1, 2, {0b01, 0b10}},
      {2, 3, {0b011, 0b110, 0b101}},
      {2, 4, {0b0011, 0b0110, 0b1100, 0b1001}},
      {3, 4, {0b0111, 0b1011, 0b1101, 0b1110}},
      {3, 8, {0b0000'1111, 0b1111'0000, 0b0011'0011, 0b0110'0110, 0b1100'1100, 0b1001'1001}},
      {3, 6, {0b000'111, 0b111'000, 0b011'011, 0b110'110, 0b101'101}},
      {3, 5, {0b0'1111, 0b1'0011, 0b1'0110, 0b1'1100, 0b1'1001}},
  }};
  return table[static_cast<int>(shape)];
}

NodeSet node_set(const std::array<int, 8> &nodes, const unsigned corners) {
  NodeSet set;
  for (int k = 0; k < 8; ++k)
    set[k] = (corners >> k & 1U) != 0 ? nodes[k] : -1;
  std::ranges::sort(set, std::less<unsigned>());
  return set;
}

} // namespace adelm
