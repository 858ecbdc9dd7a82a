#pragma once

#include <adelm/integrators/evolution.h>
#include <adelm/meshing/directed_refinement.h>
#include <adelm/schemes/inlet_drift.h>
#include <adelm/schemes/layer_memory.h>
#include <adelm/schemes/margin.h>

namespace adelm {

/// Finds where a step's error is made: in the modes that the lower of two degrees lacks, at any
/// time within the step, as far as diffusion leaves them until its end. That only steers the
/// refinement.
class TailRecorder final : public Observer {
public:
  /// For solutions of the equation, which has the higher degree.
  TailRecorder(const NodalEquation &equation, int lower_degree, Interval step);

  /// Collective. Looks at the solution of a time, unless it has just seen a similar one.
  void record(double time, NodeVector &values) override;
  /// An inlet without a given value remembers them.
  bool needs_brief_shapes() const override { return has_free_inlets; }

  /// Collective. Errors spread from where they are made, most of all from small cells around a
  /// singularity. So what the tails do not explain of a distance is put down to such cells. Then
  /// scales all errors to sum to the square of that distance.
  void explain(double distance);

  /// Collective. From how the modes decay.
  ErrorRatios error_ratios() const;

  std::vector<CellError> errors;
  /// Their norm before explain().
  double norm = 0;
  LayerMemory layers;
  InletDrift inlets;

private:
  void record_tails(double time, const NodeArray &values);

  const NodalEquation &equation;
  const int lower_degree;
  const Interval step;
  std::vector<double> volumes;
  std::optional<double> last_time;
  double next_time;
  /// On any rank.
  bool has_free_inlets = false;
  /// Of all tails seen, without diffusion: their sum, and that with the weights of error_ratios().
  std::array<double, 2> history = {};
};

} // namespace adelm
