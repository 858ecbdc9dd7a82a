#pragma once

#include <adelm/control/controller.h>
#include <adelm/host/velocity_history.h>
#include <adelm/parallel/own_communicator.h>
#include <adelm/solver.h>

#include <optional>

namespace adelm {

/// What a Solver holds. All is collective.
class Solver::Implementation {
public:
  Implementation(Problem posed, const Settings &given, MPI_Comm original);

  void start_if_new();
  void measure_error();
  /// In 1D a failure on one rank would not reach the others by itself.
  void on_all_ranks(const std::function<void()> &work_on_model) const;

  const OwnCommunicator communicator;
  const Problem problem;
  const Settings settings;
  VelocityHistory *const host_velocity = history_of(problem.velocity);
  std::shared_ptr<Interval> span_in_use;
  Timings timings;
  std::optional<Model> model;
  std::optional<Context> context;
  std::unique_ptr<Controller> controller;
  RunState state;
};

/// For the parts of the library that are not members of Solver.
struct internal::SolverAccess {
  static auto &of(const Solver &solver) { return *solver.implementation; }
};

} // namespace adelm
