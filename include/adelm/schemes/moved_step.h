#pragma once

#include <adelm/collocation/nodal_equation.h>
#include <adelm/collocation/path_motion.h>

namespace adelm {

/// A finished step on nodes that followed the flow, as the terms of its doubt see it.
struct MovedStep {
  /// From this many √(εt) away, a node feels less than a twentieth of a value that is given for t.
  static constexpr double reaches_of_a_layer = 3;
  /// Guards the promise: the slope at an outlet may have changed by this much more than that inside
  /// its cell.
  static constexpr double change_margin = 2;

  /// Collective. The equation must be at the end of the step.
  MovedStep(const NodalEquation &equation, const PathMotion &motion, const NodeArray &start,
            const NodeArray &end, double growth);

  /// ε across the faces of a direction, in the unit cube.
  double rate(const int d, const std::size_t node) const {
    const NodeArray &diffusion = equation.terms.diffusion[d][d];
    return diffusion.empty() ? 0 : diffusion[node] / equation.masses[node];
  }
  std::size_t place_of(const OutletFlux::Node &node) const {
    return batches.at(node.cell, node.number);
  }
  double area_of(const OutletFlux::Node &node) const {
    return motion.places.volumes[place_of(node)] / element.node_weights[0];
  }

  const NodalEquation &equation;
  const PathMotion &motion;
  const NodeBatches &batches;
  const Element &element;
  const double length;
  /// Of what the step starts with, at most.
  const double growth;
  const NodeArray &start;
  const NodeArray &end;
  std::array<NodeArray, 3> start_slopes;
  std::array<NodeArray, 3> end_slopes;
  /// The farthest that diffusion reaches anywhere.
  double farthest_reach = 0;
};

} // namespace adelm
