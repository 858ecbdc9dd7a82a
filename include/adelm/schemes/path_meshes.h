#pragma once

#include <adelm/meshing/data_mesh.h>
#include <adelm/meshing/mesh_builder.h>
#include <adelm/schemes/scheme.h>

namespace adelm {

/// Where meshes that are built from samples along paths begin, and what needs no more than such a
/// mesh. All is collective.
class PathMeshes {
public:
  PathMeshes(Context &context, int degree);

  /// Sets up step 0. Later steps take the initial value itself, so this is only for showing it.
  void start(RunState &state);

  /// A lower bound of the norm of what a plan carries.
  double norm_of(const StepPlan &plan, const RunState &state);

  /// The times of the plan must be held.
  MeshBuilder build(const StepPlan &plan, const RunState &state,
                    const Witnesses::Thresholds &thresholds, MeshBuilder::Budget budget);

  const Element &element;
  const MeshLimits limits;

private:
  /// A mesh of bounded size.
  MeshBuilder sketch(const StepPlan &plan, const RunState &state, double tolerance);
  Point n_slabs(const Point &lengths) const;

  Context &context;
  const DataMesh data;
  SharedCells coarsest;
};

/// For each direction, a length that counts as the same to diffusion; ones if there is none.
Point diffusion_units(const Model &model);

} // namespace adelm
