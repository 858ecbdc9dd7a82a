#pragma once

#include <adelm/fem/cell_map.h>

#include <array>
#include <functional>
#include <span>
#include <vector>

namespace adelm {

/// A box in a tree, or in one of its faces, and in time, with an integrand at five Gauss-Lobatto
/// nodes per direction. The rule has nodes at the ends, so that no jump hides beside them.
class CubatureBox {
public:
  /// ξ in the tree, then the time.
  using Place = std::array<double, 4>;
  static constexpr int in_time = 3;

  int tree = 0;
  /// −1 in the volume.
  int face = -1;
  Place lower = {};
  Place upper = {};
  bool is_steady = false;

  double extent(const int d) const { return upper[d] - lower[d]; }
  /// The number of nodes along a direction, and in all.
  int count(const int d) const { return extent(d) > 0 && !(d == in_time && is_steady) ? 5 : 1; }
  int size() const { return count(0) * count(1) * count(2) * count(in_time); }
  /// Nodes are numbered with the first direction fastest.
  Place place(int node) const;
  Grid grid() const;
  double coordinate(int d, int index) const;
  /// The product of the extents that are not zero.
  double measure() const;

  /// Takes the integrand times the volume or area of the map, channel after channel.
  void set_densities(std::span<const double> all);
  void clear_densities();

  double integral(int channel, const std::function<double(double)> &weight) const;
  double interpolate(const Place &place) const;
  /// The node at which the density departs most from its mean, among those with this index along
  /// `direction`, or all for −1; and by how much.
  std::pair<int, double> extreme(int direction = -1, int index = 0) const;

  /// The rest describes the first channel.
  std::vector<double> densities = {};
  /// The integral of the magnitude.
  double amount = 0;
  /// The estimated error of the rule along each direction.
  Place errors = {};
  /// The size of the highest Legendre modes, and so of the error of interpolation.
  double tail = 0;

  /// For each channel and node in time, its part of the integral.
  std::vector<double> slices = {};
};

} // namespace adelm
