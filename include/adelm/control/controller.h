#pragma once

#include <adelm/control/run_state.h>
#include <adelm/fem/context.h>

#include <memory>

namespace adelm {

/// Chooses steps and meshes. Whatever it must remember is in the RunState. All is collective.
class Controller {
public:
  virtual ~Controller() = default;

  /// Sets up step 0.
  virtual void start(RunState &state) = 0;
  /// Takes a step that does not pass the output time, and ends exactly on it if near.
  virtual void step(RunState &state, double output_time) = 0;
};

std::unique_ptr<Controller> make_tolerance_controller(Context &context);
/// Algorithms 1 and 2 of Hu, Lee, Xu and Zhang.
std::unique_ptr<Controller> make_energy_controller(Context &context);
/// Keeps mesh and step as they are.
std::unique_ptr<Controller> make_fixed_controller(Context &context);

} // namespace adelm
