#pragma once

#include <adelm/schemes/path_scheme.h>

namespace adelm {

/// A moving frame that serves any problem. Towards the boundary, point sources and jumps of the
/// data, the nodes follow less and less of their paths, and the flow past them stays in the matrix.
/// The mesh then always covers the domain, but a step may move it only by a small part of that.
class BlendedScheme final : public PathScheme {
public:
  explicit BlendedScheme(Context &context);

  std::optional<double> plan(const RunState &state, double latest) override;

private:
  PathMotion::Fade fade() const override {
    return [this](const Point &x) { return share_at(x); };
  }
  Refinement mesh_for(const RunState &state, Interval step, const Allowance &allowed) override;
  void conclude(Twins &twins, double allowed_error, RunState &state) override;
  double share_at(const Point &x) const;
  /// Collective. Of the peaks that are narrower than the way of the nodes, in cells that are too.
  double norm_of_outrun_peaks(const Snapshot &solution, Interval step) const;
  void fade_by_vertices();

  /// Of the step in hand. A jump that swept through the nodes would mislead both twins.
  Cuts resting_planes;
  /// Outside boxes: the share at the vertices of the trees.
  std::vector<double> of_vertex;
};

} // namespace adelm
