#pragma once

#include <adelm/diffusion/step_equation.h>
#include <adelm/schemes/path_meshes.h>

namespace adelm {

/// Without diffusion, u is known at any point by its path, exactly in time. A step projects it,
/// from the oldest solution that is still cheap to reach. Its error is judged by samples that the
/// projection did not use, and by paths that are traced again.
class TransportScheme final : public Scheme {
public:
  TransportScheme(Context &context, PathMeshes &meshes)
      : context(context), model(context.model), meshes(meshes) {}

  std::optional<double> plan(const RunState &state, double latest) override;
  Trial attempt(const RunState &state, Interval step, const Allowance &allowed) override;

private:
  struct Projection;

  StepPlan plan_step(const RunState &state, double time, double tolerance) const;
  bool will_be_built_on(const RunState &state, Interval step, const Allowance &allowed) const;
  void foresee_scale(RunState &state, Interval step, double tolerance);
  void accept(const MeshBuilder &builder, Projection &projection, bool is_built_on,
              RunState &state) const;
  bool has_lost_mass(RunState &state) const;

  Context &context;
  const Model &model;
  PathMeshes &meshes;
};

} // namespace adelm
