#pragma once

#include <adelm/collocation/nodal_equation.h>

#include <cmath>
#include <map>
#include <tuple>

namespace adelm {

/// Follows the layers at outlets that the mesh leaves out. Such a layer forgets earlier given
/// values only as exp(−b²t/4ε). And if the flow slows or turns, the solution goes on without it.
class LayerMemory {
public:
  /// A layer that is no longer left out, as it last was.
  struct Loss {
    /// Of what diffusion has left of it, in L2.
    double square() const {
      return layer.volume * jump * jump * layer.depth / (layer.depth + std::sqrt(spread));
    }

    NodalBoundary::Layer layer;
    double jump;
    /// ∫ε dt since, in the unit cube.
    double spread = 0;
  };

  /// The values of the last call count as held for the time that has elapsed. Only those at layers
  /// are read.
  void record(const NodalEquation &equation, double elapsed, const NodeArray &values);
  /// How far from the present given value a layer on this face may still be.
  double lag_at(std::size_t cell, int face) const;

  std::vector<Loss> losses;

private:
  struct Trace {
    NodalBoundary::Layer layer;
    /// Of the solution, and of the given values that the layer remembers.
    double inner_value;
    Interval range;
  };

  /// By cell, face and node.
  std::map<std::tuple<std::size_t, int, std::size_t>, Trace> traces;
};

} // namespace adelm
