// Counts the traffic of the last step of a case of scale_cases.h, and prints it as JSON. The MPI
// functions defined here take the place of the library's, for p4est and Trilinos too.

#include "scale_cases.h"

#include <adelm/parallel/collective.h>

#include <fmt/format.h>

#include <set>

namespace {

struct Traffic {
  double n_messages = 0;
  double n_bytes = 0;
  std::set<int> partners;
  /// Those of the requests for cells, their answers, and cells that move.
  std::set<int> unannounced_partners;
  double n_collectives = 0;
  /// The collective calls that bring each rank something of every other.
  double n_gathers = 0;
};

Traffic traffic;

void count_message(const int n_items, MPI_Datatype type, const int rank) {
  int size = 0;
  PMPI_Type_size(type, &size);
  ++traffic.n_messages;
  traffic.n_bytes += static_cast<double>(n_items) * size;
  traffic.partners.insert(rank);
}

void count_gather() {
  ++traffic.n_collectives;
  ++traffic.n_gathers;
}

void measure(const adelm::ScaleCase &run) {
  using namespace adelm;
  Solver solver(run.problem, run.settings);
  for (int step = 1; step < ScaleCase::n_steps; ++step)
    solver.advance_to(run.time_after(step));
  const std::int64_t steps_before = solver.statistics().step;
  traffic = {};
  solver.advance_to(run.problem.end_time);

  traffic.partners.erase(this_rank(MPI_COMM_WORLD));
  const Statistics &last = solver.statistics();
  const auto n_steps = static_cast<double>(last.step - steps_before);
  std::array<double, 6> largest = {traffic.n_messages / n_steps,
                                   traffic.n_bytes / n_steps,
                                   static_cast<double>(traffic.partners.size()),
                                   static_cast<double>(traffic.unannounced_partners.size()),
                                   traffic.n_collectives / n_steps,
                                   traffic.n_gathers / n_steps};
  const double mean_bytes = global_sum(MPI_COMM_WORLD, largest[1]) / n_ranks(MPI_COMM_WORLD);
  global_max(MPI_COMM_WORLD, largest);
  if (this_rank(MPI_COMM_WORLD) == 0)
    fmt::print(R"({{"unknowns": {}, "iterations": {}, "messages": {}, "bytes": {}, )"
               R"("mean_bytes": {}, "partners": {}, "cell_partners": {}, "collectives": {}, )"
               R"("gathers": {}}})"
               "\n",
               last.unknowns, last.iterations, largest[0], largest[1], mean_bytes, largest[2],
               largest[3], largest[4], largest[5]);
}

} // namespace

int MPI_Send(const void *data, int n, MPI_Datatype type, int rank, int tag, MPI_Comm ranks) {
  count_message(n, type, rank);
  return PMPI_Send(data, n, type, rank, tag, ranks);
}

int MPI_Ssend(const void *data, int n, MPI_Datatype type, int rank, int tag, MPI_Comm ranks) {
  count_message(n, type, rank);
  return PMPI_Ssend(data, n, type, rank, tag, ranks);
}

int MPI_Rsend(const void *data, int n, MPI_Datatype type, int rank, int tag, MPI_Comm ranks) {
  count_message(n, type, rank);
  return PMPI_Rsend(data, n, type, rank, tag, ranks);
}

int MPI_Isend(const void *data, int n, MPI_Datatype type, int rank, int tag, MPI_Comm ranks,
              MPI_Request *request) {
  count_message(n, type, rank);
  return PMPI_Isend(data, n, type, rank, tag, ranks, request);
}

int MPI_Issend(const void *data, int n, MPI_Datatype type, int rank, int tag, MPI_Comm ranks,
               MPI_Request *request) {
  count_message(n, type, rank);
  traffic.unannounced_partners.insert(rank);
  return PMPI_Issend(data, n, type, rank, tag, ranks, request);
}

int MPI_Barrier(MPI_Comm ranks) {
  ++traffic.n_collectives;
  return PMPI_Barrier(ranks);
}

int MPI_Ibarrier(MPI_Comm ranks, MPI_Request *request) {
  ++traffic.n_collectives;
  return PMPI_Ibarrier(ranks, request);
}

int MPI_Bcast(void *data, int n, MPI_Datatype type, int root, MPI_Comm ranks) {
  ++traffic.n_collectives;
  return PMPI_Bcast(data, n, type, root, ranks);
}

int MPI_Allreduce(const void *in, void *out, int n, MPI_Datatype type, MPI_Op operation,
                  MPI_Comm ranks) {
  ++traffic.n_collectives;
  return PMPI_Allreduce(in, out, n, type, operation, ranks);
}

int MPI_Scan(const void *in, void *out, int n, MPI_Datatype type, MPI_Op operation,
             MPI_Comm ranks) {
  ++traffic.n_collectives;
  return PMPI_Scan(in, out, n, type, operation, ranks);
}

int MPI_Allgather(const void *in, int n_in, MPI_Datatype in_type, void *out, int n_out,
                  MPI_Datatype out_type, MPI_Comm ranks) {
  count_gather();
  return PMPI_Allgather(in, n_in, in_type, out, n_out, out_type, ranks);
}

int MPI_Allgatherv(const void *in, int n_in, MPI_Datatype in_type, void *out, const int *counts,
                   const int *offsets, MPI_Datatype out_type, MPI_Comm ranks) {
  count_gather();
  return PMPI_Allgatherv(in, n_in, in_type, out, counts, offsets, out_type, ranks);
}

int MPI_Alltoall(const void *in, int n_in, MPI_Datatype in_type, void *out, int n_out,
                 MPI_Datatype out_type, MPI_Comm ranks) {
  count_gather();
  return PMPI_Alltoall(in, n_in, in_type, out, n_out, out_type, ranks);
}

int main(int argc, char **argv) try {
  if (argc != 3)
    throw adelm::InputError("Usage: benchmark_messages fixed LEVEL | adaptive TOLERANCE");
  MPI_Init(&argc, &argv);
  measure({argv[1], std::stod(argv[2])});
  MPI_Finalize();
} catch (const std::exception &error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
