#pragma once

#include <adelm/characteristics/context.h>
#include <adelm/schemes/run_state.h>

namespace adelm {

/// Chooses steps and meshes. Whatever it must remember is in the RunState. All is collective.
class Controller {
public:
  virtual ~Controller() = default;

  /// Sets up step 0.
  virtual void start(RunState &state) = 0;
  /// Takes a step that does not pass the output time, and ends exactly on it if near. If the pulse
  /// throws, the state is still one to go on from.
  virtual void step(RunState &state, double output_time) = 0;

  /// Work that a checkpoint would keep: the steps, and tries at them, that this object has
  /// finished.
  std::int64_t n_finished = 0;
  /// True if, after an interruption with nothing finished, the next try would be shorter.
  bool can_shorten = false;
};

std::unique_ptr<Controller> make_tolerance_controller(Context &context);
/// Algorithms 1 and 2 of Hu, Lee, Xu and Zhang.
std::unique_ptr<Controller> make_energy_controller(Context &context);
/// Keeps mesh and step as they are.
std::unique_ptr<Controller> make_fixed_controller(Context &context);

} // namespace adelm
