#pragma once

#include <adelm/meshing/directed_refinement.h>
#include <adelm/meshing/sampled_mesh.h>
#include <adelm/meshing/witnesses.h>

#include <functional>
#include <optional>

namespace adelm {

/// Builds the mesh of a step along paths from the top down, from what each cell sees of its own
/// right-hand side. Nothing is solved for that, and what is no longer needed is never built. All is
/// collective.
class MeshBuilder {
public:
  /// The square of the error that the step may add, from the norm of the solution and that of the
  /// error which earlier steps have left.
  using Budget = std::function<double(double norm, double carried_error)>;

  /// Ends with a plan. The `kept` planes of a box stay.
  MeshBuilder(Context &context, const StepPlan &plan, Witnesses witnesses, SharedCells coarsest,
              const MeshLimits &limits, Budget budget, Cuts kept = {});

  /// Turns the plan into a balanced mesh, with the samples that a step needs.
  void finish();
  /// For errors that only a solve shows. False if the mesh stays as it is; it is finished if not.
  bool refine(std::span<const double> indicators, double allowed);

  const StepPlan &plan() const { return sampler->plan; }

  const Witnesses witnesses;
  std::optional<Sampler> sampler;
  SampledMesh mesh;
  Limit limit = Limit::none;
  /// The arguments of the budget, and the norm of the error that the cells foresee.
  double norm = 0;
  double carried_error = 0;
  double foreseen_error = 0;

private:
  void meet_demands();
  void sample_new_cells();
  void change_to(SharedCells next);
  bool take(const Refinement &refinement);
  void build();
  CellError error_of(const CellSamples &cell) const;
  /// Calls `visit` with the number of a cell and each witness in it.
  void for_each_witness(int depth,
                        const std::function<void(std::size_t, const Witness &)> &visit) const;

  Context &context;
  const MeshLimits limits;
  const Budget budget;
  const DirectedRefinement refinement;
  double allowed = 0;
};

} // namespace adelm
