#pragma once

#include <adelm/schemes/fixed_scheme.h>

namespace adelm {

/// The equation without u_t, with all fields at the end time. Its one step is a solve.
class SteadyScheme final : public FixedScheme {
public:
  explicit SteadyScheme(Context &context) : FixedScheme(context, SchemeKind::steady) {}

  /// Collective. Throws InputError if the first mesh already shows that there is not one steady
  /// state.
  void check(const RunState &state);

  Trial attempt(const RunState &state, Interval step, const Allowance &allowed) override;

private:
  void evolve(Collocation &system, const TimeLevel &level, Interval step,
              const TimeAccuracy &accuracy, TailRecorder *tails, Evolution &evolution) override;
  void conclude(Twins &twins, double allowed_error, RunState &state) override;
};

} // namespace adelm
