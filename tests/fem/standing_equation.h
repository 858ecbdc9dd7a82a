#pragma once

#include <adelm/collocation/nodal_equation.h>

namespace adelm {

/// On 2^level cells a side, of which every seventh is split if nodes are to hang.
struct StandingEquation {
  StandingEquation(const Problem &problem, const int degree, const int level, const bool hangs)
      : model(problem, problem.dimension == 1 ? MPI_COMM_SELF : MPI_COMM_WORLD),
        triangulation(model.geometry, model.communicator), batches(space_of(degree, level, hangs)),
        motion(batches), equation(batches, motion, {}) {
    equation.begin({0, 1});
  }

  const Model model;
  Triangulation triangulation;
  const NodeBatches batches;
  Motion motion;
  NodalEquation equation;

private:
  std::shared_ptr<Space> space_of(const int degree, const int level, const bool hangs) {
    model.hold({0, 1});
    const SharedCells plan = CellList::uniform(model.geometry, model.communicator, level);
    std::vector<std::int8_t> flags;
    for (const Cell &cell : plan->cells())
      flags.push_back(hangs && (cell.index[0] + 3 * cell.index[1]) % 7 == 0 ? 1 : 0);
    triangulation.match(*plan->split(flags));
    return std::make_shared<Space>(model, triangulation, degree);
  }
};

} // namespace adelm
