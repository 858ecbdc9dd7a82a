#pragma once

#include <adelm/problem/model.h>
#include <adelm/schemes/run_state.h>

#include <functional>
#include <vector>

namespace adelm {

/// Collective. See Solver::values_at. At step 0 they are those of the initial value itself.
std::vector<double> solution_values(const Model &model, const RunState &state,
                                    const std::vector<Point> &points);

/// See Solver::for_each_cell.
void visit_cells(const Model &model, const Snapshot &solution,
                 const std::function<void(const CellView &)> &visit);

struct TrueError {
  /// L2 norms, of the error and of the exact solution.
  double error;
  double norm;
};

/// Collective. With twice as many points in each direction as the solver has used.
TrueError true_error(const Model &model, const Snapshot &solution, double time);

} // namespace adelm
