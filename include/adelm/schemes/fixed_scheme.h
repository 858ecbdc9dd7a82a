#pragma once

#include <adelm/schemes/twin_scheme.h>

namespace adelm {

/// The fixed frame: the nodes stand still, and the convection is in the matrix. What stands still
/// in the problem then costs no steps. A step goes on to the next output time on one mesh.
class FixedScheme : public TwinScheme {
public:
  explicit FixedScheme(Context &context, const SchemeKind kind = SchemeKind::fixed)
      : TwinScheme(context, kind) {}

  std::optional<double> plan(const RunState & /*state*/, const double latest) override {
    return latest;
  }

protected:
  Refinement mesh_for(const RunState &state, Interval step,
                      const Allowance & /*allowed*/) override {
    return standing_mesh(state, step);
  }
  std::shared_ptr<Collocation> system_on(std::shared_ptr<const Space> space, bool is_twin,
                                         const DataReading &reading,
                                         const RunState &state) override;
  NodeArray old_values(const Collocation &system, const TimeLevel &level) override {
    return system.values_in_place(level);
  }
  void conclude(Twins &twins, double allowed_error, RunState &state) override {
    propose_coarser(twins, allowed_error, state);
  }

private:
  /// A steady equation keeps its factors from step to step.
  std::array<std::shared_ptr<Collocation>, 2> kept;
};

} // namespace adelm
