#pragma once

#include <adelm/fem/conjugate_gradients.h>

#include <functional>
#include <vector>

namespace adelm {

/// (α (U − z), v) + a(U, v) = boundary terms, for all v of one space.
class StepEquation {
public:
  enum class Terms {
    all,
    /// No diffusion, but U has the given boundary values.
    constrained_projection,
    projection
  };
  struct Solution {
    NodeVector values;
    ConjugateGradients::Outcome outcome;
  };
  /// Writes a function at the points of a cell.
  using CellFunction = std::function<void(std::size_t cell, CellArray &values)>;

  /// Collective. The time must be held.
  StepEquation(const Space &space, const std::vector<CellSamples> &samples, double time,
               Terms terms);

  /// Collective. For the z of the samples.
  Solution solve(ConjugateGradients::Accuracy accuracy) const;
  /// Collective. For another z, with the boundary data or with zeros in their place. The iteration
  /// starts from `guess`, or else from z.
  Solution solve(const CellFunction &target, const CellFunction &guess, bool with_boundary_data,
                 ConjugateGradients::Accuracy accuracy) const;
  /// Collective. The same for a z in the space.
  Solution solve(const NodeVector &target, bool with_boundary_data,
                 ConjugateGradients::Accuracy accuracy) const;

  const Space &space;
  const std::vector<CellSamples> &samples;
  const Diffusion diffusion;
  const BoundaryTerms boundary;
  const StepMatrix matrix;

private:
  /// From a right-hand side that is not yet summed over the ranks, and a first iterate.
  Solution iterate(NodeVector right_hand_side, NodeVector start, bool with_boundary_data,
                   ConjugateGradients::Accuracy accuracy) const;

  const ConjugateGradients solver;
};

} // namespace adelm
