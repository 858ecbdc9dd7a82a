#pragma once

#include <adelm/characteristics/context.h>
#include <adelm/integrators/evolution.h>

namespace adelm {

/// The equation at the nodes of one space, with its solver. All is collective.
struct Collocation {
  using MotionMaker = std::function<std::unique_ptr<Motion>(const NodeBatches &)>;

  Collocation(Context &context, std::shared_ptr<const Space> space, const MotionMaker &make_motion,
              const DataReading &reading);

  /// The vector nearest to values at the nodes of the cells, with the same mass. The equation must
  /// be at their time.
  NodeVector join(const NodeArray &values) const;

  /// An old solution at the nodes of a mesh that stands still.
  NodeArray values_in_place(const TimeLevel &level) const;

  /// The steady state of the equation at a time. Throws InputError if there is none, or many.
  void solve_steady(double time, SolverAccuracy accuracy, Evolution &result);

  Context &context;
  const NodeBatches batches;
  const std::unique_ptr<Motion> motion;
  NodalEquation equation;
  ShiftedSolver solver;
};

std::unique_ptr<Motion> standing_nodes(const NodeBatches &batches);

/// Collective.
MassFluxes summed(MPI_Comm communicator, const MassFluxes &of_rank);

} // namespace adelm
