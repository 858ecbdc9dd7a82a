// Times a change of mesh and the numbering of its nodes while a front moves.

#include "mesh_timing.h"

#include <adelm/fem/node_numbering.h>

#include <fmt/format.h>

namespace adelm {
namespace {

void measure(const int dimension, const int level, const int degree) {
  const SharedGeometry box = unit_box(dimension, {1, 1, 1});
  Triangulation triangulation(box, MPI_COMM_WORLD);
  triangulation.match(*plan_for_front(box, 0.25, level));
  // The least of the steps.
  std::array<double, 2> seconds = {HUGE_VAL, HUGE_VAL};
  for (int step = 1; step <= 3; ++step) {
    const SharedCells plan = plan_for_front(box, 0.25 + 0.005 * step, level);
    seconds[0] = std::min(seconds[0], seconds_of([&] { triangulation.match(*plan); }));
    seconds[1] = std::min(
        seconds[1], seconds_of([&] { const NodeNumbering numbering(triangulation, degree); }));
  }
  const auto n_cells = static_cast<double>(triangulation.cells()->n_global_cells());
  if (this_rank(MPI_COMM_WORLD) == 0)
    fmt::print("| {}D | {} | {} | {:.2f} | {:.2f} |\n", dimension, degree, n_cells,
               1e6 * seconds[0] / n_cells, 1e6 * seconds[1] / n_cells);
}

} // namespace
} // namespace adelm

int main(int argc, char **argv) {
  using namespace adelm;
  const auto mpi = start_deal_ii(argc, argv);
  if (this_rank(MPI_COMM_WORLD) == 0)
    fmt::print("Processor time in microseconds a cell; {} rank(s).\n\n"
               "| Mesh | Degree | Cells | To adapt | To number |\n"
               "|---|--:|--:|--:|--:|\n",
               n_ranks(MPI_COMM_WORLD));
  for (const int dimension : {2, 3})
    for (const int degree : {1, 3})
      measure(dimension, dimension == 2 ? 9 : 6, degree);
}
