#pragma once

#include <adelm/collocation/path_motion.h>
#include <adelm/collocation/transport_terms.h>

#include <optional>

namespace adelm {

/// A face of a moving mesh that ends the step at an outlet lies inside the domain until then, and
/// diffusion goes on through it. Where the slope there changes little, that of the start serves.
class OutletFlux {
public:
  /// A node of a face that moves through the boundary.
  struct Node {
    std::size_t cell;
    int number;
    int face;
    /// If the flux passes through it: at the start, in the unit cube.
    std::optional<Point> slopes = {};
  };

  /// Collective. The terms and the masses must be those of the start.
  OutletFlux(const NodeBatches &batches, const TransportTerms &terms, const NodeArray &masses,
             const PathMotion &motion, const NodeArray &start);

  /// Collective. Adds the flux, for the present diffusivity, at the owned nodes.
  void add_to(NodeVector &load) const;

  /// True if diffusion, which reaches this share of a cell, leaves the far side of it alone.
  static bool is_shallow(const double reach) { return reach < 0.25; }

  std::vector<Node> nodes;

private:
  const NodeBatches &batches;
  const TransportTerms &terms;
  bool is_anywhere = false;
};

} // namespace adelm
