#pragma once

#include <adelm/schemes/path_scheme.h>

namespace adelm {

/// The moving frame, with diffusion. The nodes follow the characteristics through a step, so only
/// diffusion, reaction and source are left, all along the paths. The matrix is symmetric, and no
/// CFL condition limits the step.
///
/// At open boundaries the moving mesh does not match the domain. What that may cost is the scheme's
/// doubt, and where it is too much, the scheme leaves the step to another.
class MovingScheme final : public PathScheme {
public:
  explicit MovingScheme(Context &context) : PathScheme(context, SchemeKind::moving) {}

  std::optional<double> plan(const RunState &state, double latest) override;

  /// A layer at an outlet forms within some ε/b². If that is below this time, the layer is not
  /// charged: the caller must leave a later step the time to form it.
  double quick_layers = 0;

private:
  bool can_follow(Interval step) const;
  void prepare(Collocation &system, NodeVector &start) override;
  double doubt_of(Twins &twins, const TimeLevel &old) override;
  MassFluxes fluxes_of(const Twins &twins, const RunState &state) override;
  void conclude(Twins &twins, double allowed_error, RunState &state) override;
  bool depart(Interval step, RunState &state) const override;
};

} // namespace adelm
