#pragma once

#include <adelm/control/error_decay.h>
#include <adelm/control/refinement.h>
#include <adelm/control/sampled_mesh.h>
#include <adelm/control/witnesses.h>

#include <functional>

namespace adelm {

/// Squared L2 norms of what one step may add to the error at the next output time.
struct SpaceAllowance {
  /// Before the solve the mesh is built for `aim`; after it, `most` must hold.
  double aim = 0;
  double most = 0;
  double aliasing = 0;
};

/// Builds the mesh of a step from the top down, from what each cell sees of its own right-hand
/// side. Nothing is solved for that, and what is no longer needed is never built.
class MeshBuilder {
public:
  /// From the norm of the solution, and of the error in space that earlier steps will have left.
  using Budget = std::function<SpaceAllowance(double norm, double carried_error)>;

  /// Collective.
  MeshBuilder(Context &context, const StepPlan &plan, Witnesses witnesses,
              std::shared_ptr<const Forest> coarsest, const MeshLimits &limits,
              double time_to_output, Budget budget);

  /// Collective. For errors that only a solve shows. False if the mesh stays as it is.
  bool refine(std::span<const double> indicators, double allowed);

  ErrorDecay decay(const CellSamples &cell) const { return {cell, sampler.plan, time_to_output}; }

  Sampler sampler;
  SampledMesh mesh;
  Limit limit = Limit::none;
  /// The arguments of the budget, and the norm of the error that the cells foresee.
  double norm = 0;
  double carried_error = 0;
  double foreseen_error = 0;

private:
  void meet_demands();
  void sample_new_cells();
  bool take(const Refinement &refinement);
  void build();
  void finish_cells(const SpaceAllowance &allowance);
  /// Calls `visit` with the number of a cell and each witness in it.
  void for_each_witness(int depth,
                        const std::function<void(std::size_t, const Witness &)> &visit) const;

  Context &context;
  const Witnesses witnesses;
  const MeshLimits limits;
  const double time_to_output;
  const Budget budget;
};

} // namespace adelm
