#pragma once

#include <adelm/characteristics/tracer.h>
#include <adelm/collocation/motion.h>

#include <functional>

namespace adelm {

/// Nodes that move along the characteristics through a step. Their places are traced at Chebyshev
/// times and interpolated in between, and the Jacobian is that of the mesh which they span.
class PathMotion final : public Motion {
public:
  /// The share of its path that the node at a point follows. It must vanish on the boundary.
  using Fade = std::function<double(const Point &)>;

  struct Plan {
    Interval step;
    /// The degree of the interpolation in time.
    int degree = 1;
    TraceAccuracy accuracy;
    /// Without one the nodes follow the flow, also out of the domain. A node whose path enters
    /// within the step has a clock of its own, which runs from that moment to the step's end.
    Fade fade = {};
  };

  /// Collective. `tracer` must be the adaptive one.
  PathMotion(const NodeBatches &batches, Tracer &tracer, Plan plan);

  void go_to(double time) override;
  bool changes_equation() const override { return has_effect; }
  bool stands() const override { return false; }
  bool follows_flow() const override { return !plan.fade; }
  bool stays_in_boundary(const std::size_t cell, const int face) const override {
    return plan.fade || (staying_faces[cell] >> face & 1) != 0;
  }

  /// The rate at which a node would leave the unit cube through a face, at the end of the step.
  double final_outflow(int face, std::size_t node) const;
  /// Where a node is at a time of its own, also beyond the domain.
  Point place_of(std::size_t node, double time) const;
  /// For how long of the step a node is in the domain.
  double duration_of(const std::size_t node) const {
    return (plan.step.upper - plan.step.lower) * (clocks.empty() ? 1 : clocks[node]);
  }

  /// The Chebyshev times before the end of a step, latest first.
  static std::vector<double> stop_times(Interval step, int degree);

  const Plan plan;
  /// To the start of the step.
  Paths paths;
  /// The cells in which a path slid along a wall, or the moving mesh was found folded.
  std::vector<bool> is_doubtful;

private:
  using Weights = std::vector<double>;

  void trace(Tracer &tracer);
  void find_staying_faces();
  /// Of the displacements at the stops, for their sum at a time or for its rate.
  Weights weights_at(double time, bool of_rate = false) const;
  std::array<NodeArray, 3> combined(const Weights &weights) const;
  void use_own_times(std::size_t slot, std::array<NodeArray, 3> &moved, NodeMatrix &jacobian) const;
  void mend_folds(NodeMatrix &jacobian);

  const Model &model;
  const std::vector<double> times;
  const Weights final_rates;
  /// True if all nodes are displaced alike.
  const bool is_rigid;
  bool has_effect = true;
  const PointList mesh_points;
  const NodeArray mesh_volumes;
  NodeMatrix unmoved_jacobian;
  /// For each stop.
  std::vector<std::array<NodeArray, 3>> displacements;
  std::vector<std::size_t> slots_with_clocks;
  std::vector<std::uint8_t> staying_faces;
};

} // namespace adelm
