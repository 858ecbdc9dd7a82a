#pragma once

#include <adelm/control/controller.h>
#include <adelm/schemes/scheme.h>

#include <functional>

namespace adelm {

/// Keeps the promise: takes steps with the schemes, and goes back to the start if the estimate at
/// an output time is too large.
class ToleranceController final : public Controller {
public:
  struct Choice {
    Scheme &scheme;
    double end_time;
  };

  /// The schemes of a run. All is collective.
  class Schemes {
  public:
    virtual ~Schemes() = default;
    /// Sets up step 0.
    virtual void start(RunState &state) = 0;
    /// For the next step, which must not end after `latest`.
    virtual Choice choose(const RunState &state, double latest) = 0;
  };

  ToleranceController(Context &context, std::unique_ptr<Schemes> schemes);

  void start(RunState &state) override;
  void step(RunState &state, double output_time) override;

private:
  /// One try at the next step.
  Trial attempt(RunState &state, double goal, bool is_output);
  double latest_end(const RunState &state, double goal) const;
  void advance_replay(RunState &state);
  bool may_replay(const RunState &failed) const;
  std::shared_ptr<const RunState> replay_after(const RunState &failed);
  void conclude_output(RunState &state) const;

  Context &context;
  const Model &model;
  const Settings &settings;
  const std::unique_ptr<Schemes> schemes;
};

} // namespace adelm
