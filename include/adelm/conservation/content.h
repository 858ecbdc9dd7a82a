#pragma once

#include <adelm/fem/space.h>

#include <array>
#include <vector>

namespace adelm {

/// Of a solution that is clipped to its bounds.
struct Content {
  double volume = 0;
  /// ∫ m u and ∫ m|u|.
  double mass = 0;
  double amount = 0;
  double norm = 0;
  double min = 0;
  double max = 0;
};

/// Clipping leaves kinks inside cells, which get a finer rule. The rule is fixed, so that the mass
/// depends continuously on the values.
class ClippedQuadrature {
public:
  /// Collective. For functions near `values`, and an error far below `tolerance` times the amount.
  ClippedQuadrature(const Space &space, const NodeVector &values, double time,
                    std::array<double, 2> bounds, double tolerance);

  /// Collective.
  Content measure(const NodeVector &values) const;

  const std::array<double, 2> bounds;

private:
  /// Integrals of 1, m u, m|u| and u².
  using Sums = std::array<double, 4>;

  /// Without the capacity, and with it.
  using Weights = std::array<CellArray, 2>;

  void add(const CellArray &values, const Weights &weights, Sums &sums) const;
  void add_in_parts(const CellArray &at_nodes, const Weights &weights, Sums &sums) const;

  const Space &space;
  /// For each part of a line: the values at its points, and their weights from those of the whole.
  std::vector<Table> to_part;
  std::vector<Table> weights_of_part;
  std::vector<bool> has_kinks;
  /// At all points; one value if it is uniform.
  std::vector<double> capacity;
};

} // namespace adelm
