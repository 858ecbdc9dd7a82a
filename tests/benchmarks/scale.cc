// Runs one of the cases of scale_cases.h, and prints its time and memory as JSON.

#include "scale_cases.h"

#include <adelm/parallel/collective.h>

#include <fmt/format.h>

#include <ctime>
#include <fstream>

namespace adelm {
namespace {

/// The most that this process has held so far.
double peak_bytes() {
  std::ifstream status("/proc/self/status");
  for (std::string word; status >> word && word != "VmHWM:";) {
  }
  double kibibytes = 0;
  status >> kibibytes;
  return 1024 * kibibytes;
}

void measure(const ScaleCase &run) {
  MPI_Barrier(MPI_COMM_WORLD);
  const double at_start_up = peak_bytes();
  const double start = MPI_Wtime();
  const std::clock_t first_tick = std::clock();
  Solver solver(run.problem, run.settings);
  for (int step = 1; step <= ScaleCase::n_steps; ++step)
    solver.advance_to(run.time_after(step));

  std::array<double, 4> largest = {MPI_Wtime() - start,
                                   static_cast<double>(std::clock() - first_tick) / CLOCKS_PER_SEC,
                                   peak_bytes() - at_start_up, at_start_up};
  global_max(MPI_COMM_WORLD, largest);
  const Statistics &last = solver.statistics();
  if (this_rank(MPI_COMM_WORLD) == 0)
    fmt::print(R"({{"unknowns": {}, "steps": {}, "iterations": {}, "wall": {}, "processor": {}, )"
               R"("bytes": {}, "start_up": {}}})"
               "\n",
               last.unknowns, last.step, last.iterations, largest[0], largest[1], largest[2],
               largest[3]);
}

} // namespace
} // namespace adelm

int main(int argc, char **argv) try {
  if (argc != 3)
    throw adelm::InputError(
        "Usage: benchmark_scale fixed LEVEL | standing LEVEL | adaptive TOLERANCE");
  MPI_Init(&argc, &argv);
  adelm::measure({argv[1], std::stod(argv[2])});
  MPI_Finalize();
} catch (const std::exception &error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
