// Times a change of mesh and the numbering of its nodes while a front moves, beside deal.II's
// execute_coarsening_and_refinement, DoFHandler and hanging-node constraints.

#include "mesh_timing.h"

#include <fmt/format.h>

namespace adelm {
namespace {

void compare(const int dimension, const int level, const int degree) {
  const SharedGeometry box = unit_box(dimension, {1, 1, 1});
  TwinMeshes meshes(box, 0.25, level);
  // Microseconds a cell, for adapting and for numbering: the least of the steps.
  std::array<double, 2> ours = {HUGE_VAL, HUGE_VAL};
  std::array<double, 2> theirs = ours;
  const auto time = [](double &least, const std::size_t n_cells, const auto &work) {
    const double n_all = global_sum(MPI_COMM_WORLD, static_cast<double>(n_cells));
    least = std::min(least, 1e6 * seconds_of(work) / n_all);
  };
  for (int step = 1; step <= 4; ++step) {
    const double radius = 0.25 + 0.005 * step;
    auto flags = follow_front(*box, meshes.forest.cells(), radius, level);
    time(ours[0], flags.size(), [&] { meshes.forest.adapt(flags); });
    time(ours[1], flags.size(), [&] { meshes.forest.number_nodes(degree); });
    flags = follow_front(*box, meshes.reference->cells(), radius, level);
    time(theirs[0], flags.size(), [&] { meshes.reference->adapt(flags); });
    time(theirs[1], flags.size(), [&] { meshes.reference->number_nodes(degree); });
  }
  if (this_rank(MPI_COMM_WORLD) == 0)
    fmt::print("| {}D | {} | {} | {:.2f} + {:.2f} | {:.2f} + {:.2f} | {:.1f} |\n", dimension,
               degree, meshes.forest.n_global_cells(), ours[0], ours[1], theirs[0], theirs[1],
               (theirs[0] + theirs[1]) / (ours[0] + ours[1]));
}

} // namespace
} // namespace adelm

int main(int argc, char **argv) {
  using namespace adelm;
  const auto mpi = start_deal_ii(argc, argv);
  if (this_rank(MPI_COMM_WORLD) == 0)
    fmt::print("Processor time in microseconds a cell, to adapt + to number; {} rank(s).\n\n"
               "| Mesh | Degree | Cells | adelm | deal.II | Ratio |\n"
               "|---|--:|--:|--:|--:|--:|\n",
               n_ranks(MPI_COMM_WORLD));
  for (const int dimension : {2, 3})
    for (const int degree : {1, 3})
      compare(dimension, dimension == 2 ? 9 : 6, degree);
}
