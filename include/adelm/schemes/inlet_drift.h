#pragma once

#include <adelm/collocation/nodal_equation.h>

#include <map>
#include <utility>

namespace adelm {

/// Where the flow enters and u is not given, the inlet keeps any error, and passes it on to all
/// that enters. Wiggles of its cell feed that error about alike at every degree, so the twins do
/// not show it. This sums the slope of the cell's last mode, times the flow.
class InletDrift {
public:
  struct Drift {
    NodalBoundary::Layer inlet;
    double slope = 0;
    double present = 0;
    double largest = 0;
    /// The cells' lengths that have entered, up to the length of the domain.
    double n_entered = 0;

    /// In L2.
    double square() const { return inlet.volume * n_entered * largest * largest; }
  };

  /// Collective. The values count as held for the time that has elapsed.
  void record(const NodalEquation &equation, double elapsed, const NodeArray &values);

  /// By face and node.
  std::map<std::pair<int, std::size_t>, Drift> drifts;
};

} // namespace adelm
