#pragma once

#include <span>
#include <vector>

namespace adelm {

/// What the cells between two neighbouring planes of a box ask for.
struct SlabWish {
  /// The count of slabs that should take its place; a fraction if it may merge with others.
  double pieces = 1;
  /// If not zero, that many slabs shrink geometrically towards its upper end, or, if negative, its
  /// lower one.
  int grading = 0;
};

/// Each graded slab is this share of the one before. A singularity is then as well resolved on all.
inline constexpr double grading_ratio = 0.27;

/// New planes along one direction. Neighbours that ask for more, or for fewer, share out their
/// pieces; all other planes stay, and so do the `kept` ones, which ascend.
std::vector<double> planes_for(std::span<const double> planes, std::span<const SlabWish> wishes,
                               std::span<const double> kept);

/// Adds the `kept` planes that are missing. Each takes the place of another that is very near.
std::vector<double> with_planes(std::vector<double> planes, std::span<const double> kept);

/// Adds planes until no slab is far wider than its neighbour. What diffuses into a cell must reach
/// past its first node, or all degrees miss it alike.
std::vector<double> with_gentle_grading(std::span<const double> planes);

/// Slabs thinner than this cannot be told apart from rounding.
double thinnest_slab(std::span<const double> planes);

} // namespace adelm
