#pragma once

#include <adelm/field.h>

#include <algorithm>
#include <array>
#include <compare>
#include <cstdint>

namespace adelm {

/// The deepest level of a tree: p4est's limit in 2D and 3D.
constexpr int deepest_level(const int dimension) {
  return dimension == 1 ? 44 : dimension == 2 ? 29 : 18;
}

/// A place on the space-filling curve: a tree, and the Morton index of a cell of the deepest level.
struct Key {
  std::int64_t tree = 0;
  std::uint64_t morton = 0;

  bool operator==(const Key &) const = default;
  bool operator<(const Key &other) const {
    return tree != other.tree ? tree < other.tree : morton < other.morton;
  }
};

/// Interleaves the bits of coordinates on the deepest level, with x lowest.
inline std::uint64_t morton_index(const int dimension, const std::array<std::uint64_t, 3> &index) {
  if (dimension == 1)
    return index[0];
  const auto spread_by_two = [](std::uint64_t v) {
    v = (v | v << 16) & 0x0000ffff0000ffff;
    v = (v | v << 8) & 0x00ff00ff00ff00ff;
    v = (v | v << 4) & 0x0f0f0f0f0f0f0f0f;
    v = (v | v << 2) & 0x3333333333333333;
    return (v | v << 1) & 0x5555555555555555;
  };
  const auto spread_by_three = [](std::uint64_t v) {
    v = (v | v << 32) & 0x001f00000000ffff;
    v = (v | v << 16) & 0x001f0000ff0000ff;
    v = (v | v << 8) & 0x100f00f00f00f00f;
    v = (v | v << 4) & 0x10c30c30c30c30c3;
    return (v | v << 2) & 0x1249249249249249;
  };
  if (dimension == 2)
    return spread_by_two(index[0]) | spread_by_two(index[1]) << 1;
  return spread_by_three(index[0]) | spread_by_three(index[1]) << 1 |
         spread_by_three(index[2]) << 2;
}

/// The cube [index, index + 1]·2^−level of a tree.
struct Cell {
  std::int32_t tree = 0;
  std::int32_t level = 0;
  std::array<std::uint64_t, 3> index = {};

  bool operator==(const Cell &) const = default;

  double size() const { return 1 / static_cast<double>(std::int64_t{1} << level); }
  /// Bit d is set for the upper child in direction d.
  int child_number() const {
    return static_cast<int>((index[0] & 1) | (index[1] & 1) << 1 | (index[2] & 1) << 2);
  }
  Cell ancestor(const int of_level) const {
    const int shift = level - of_level;
    return {tree, of_level, {index[0] >> shift, index[1] >> shift, index[2] >> shift}};
  }
  Cell parent() const { return ancestor(level - 1); }
  Cell child(const int number) const {
    const auto half = [&](const int d) { return 2 * index[d] + (number >> d & 1); };
    return {tree, level + 1, {half(0), half(1), half(2)}};
  }

  /// True if this face of the cell lies in the same face of its tree.
  bool touches_tree_face(const int face) const {
    return index[face / 2] == (face % 2 == 0 ? 0 : (std::uint64_t{1} << level) - 1);
  }

  /// The first key in the cell.
  Key key(const int dimension) const {
    return {tree, morton_index(dimension, index) << dimension * (deepest_level(dimension) - level)};
  }
};

/// The cell of a level that holds a point ξ of a tree.
inline Cell cell_at(const int dimension, const int tree, const Point &xi, const int level) {
  const std::int64_t n = std::int64_t{1} << level;
  Cell cell = {tree, level};
  for (int d = 0; d < dimension; ++d)
    cell.index[d] = std::min(static_cast<std::int64_t>(xi[d] * static_cast<double>(n)), n - 1);
  return cell;
}

/// A point on a face belongs to the upper cell, if there is one.
inline Key key_of(const int dimension, const int tree, const Point &xi) {
  return cell_at(dimension, tree, xi, deepest_level(dimension)).key(dimension);
}

} // namespace adelm
