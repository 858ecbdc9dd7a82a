#include <adelm/solver/watch.h>

#include <adelm/solver/solver_implementation.h>

namespace adelm {

void watch(Solver &solver, std::function<bool(const Activity &)> listener) {
  auto &run = internal::SolverAccess::of(solver);
  run.context->pulse.listener = [&run, listener = std::move(listener)](const char *description) {
    return listener({description, run.controller->n_finished, run.controller->can_shorten});
  };
}

} // namespace adelm
