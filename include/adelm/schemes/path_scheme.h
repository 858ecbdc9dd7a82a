#pragma once

#include <adelm/collocation/path_motion.h>
#include <adelm/schemes/path_meshes.h>
#include <adelm/schemes/twin_scheme.h>

namespace adelm {

/// What the schemes have in common whose nodes follow the characteristics. Each step has a mesh of
/// its own, which is built for its end from samples along the paths.
class PathScheme : public TwinScheme {
protected:
  PathScheme(Context &context, SchemeKind kind);

  /// Halves a step from the present time until its paths can be interpolated.
  double fit_step(const RunState &state, double length, double latest);
  virtual PathMotion::Fade fade() const { return {}; }

  Refinement mesh_for(const RunState &state, Interval step, const Allowance &allowed) override;
  std::shared_ptr<Collocation> system_on(std::shared_ptr<const Space> space, bool is_twin,
                                         const DataReading &reading,
                                         const RunState &state) override;
  NodeArray old_values(const Collocation &system, const TimeLevel &level) override;
  void conclude(Twins &twins, double allowed_error, RunState &state) override;
  double longest_substep() const override { return substep_limit; }

  const std::unique_ptr<Tracer> tracer;
  const Point units;
  /// Of the step in hand.
  Interval span;
  std::vector<Witnesses::Escape> escapes;

private:
  TraceAccuracy trace_accuracy(const RunState &state) const;

  PathMeshes meshes;
  int path_degree = 1;
  double substep_limit = std::numeric_limits<double>::infinity();
};

} // namespace adelm
