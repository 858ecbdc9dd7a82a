#pragma once

#include <adelm/collocation/nodal_equation.h>

#include <map>
#include <tuple>

namespace adelm {

/// A layer at an outlet forgets earlier given values only as exp(−b²t/4ε). This follows what is
/// left of them in the layers that the mesh leaves out.
class LayerMemory {
public:
  /// The equation must be at this time. The values of the last call count as held until now.
  void record(const NodalEquation &equation, double time);
  /// How far from the present given value a layer on this face may still be.
  double lag_at(std::size_t cell, int face) const;

private:
  struct Trace {
    double time;
    double value;
    Interval range;
  };

  /// By cell, face and node.
  std::map<std::tuple<std::size_t, int, std::size_t>, Trace> traces;
};

} // namespace adelm
