#pragma once

#include <adelm/diffusion/step_matrix.h>
#include <adelm/linear/iterative_solver.h>

#include <functional>

namespace adelm {

/// (α m (U − z), v) + a(U, v) = boundary terms and point sources, for all v of one space.
class StepEquation {
public:
  enum class Terms {
    all,
    /// No diffusion, but U has the given boundary values.
    constrained_projection,
    projection
  };

  struct Solution {
    /// With its ghosts.
    NodeVector values;
    SolverOutcome outcome;
  };

  /// Writes a function at the points of a cell.
  using CellFunction = std::function<void(std::size_t cell, CellArray &values)>;

  /// Collective. The time must be held.
  StepEquation(const Space &space, const std::vector<CellSamples> &samples, double time,
               Terms terms, Pulse &pulse);

  /// Collective. For the z of the samples.
  Solution solve(SolverAccuracy accuracy) const;
  /// Collective. For another z.
  Solution solve(const CellFunction &target, SolverAccuracy accuracy) const;

  const Space &space;
  const std::vector<CellSamples> &samples;
  const Diffusion diffusion;
  const BoundaryTerms boundary;
  const StepMatrix matrix;
  /// Of the point sources, summed over the ranks.
  NodeVector point_load;

private:
  mutable IterativeSolver solver;
};

} // namespace adelm
