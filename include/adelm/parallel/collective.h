#pragma once

#include <mpi.h>

#include <functional>
#include <span>
#include <string>

namespace adelm {

int this_rank(MPI_Comm communicator);
int n_ranks(MPI_Comm communicator);

double global_sum(MPI_Comm communicator, double value);
double global_max(MPI_Comm communicator, double value);
bool on_any_rank(MPI_Comm communicator, bool condition);

/// Element by element, in place.
void global_sum(MPI_Comm communicator, std::span<double> values);
void global_max(MPI_Comm communicator, std::span<double> values);

void broadcast(MPI_Comm communicator, std::string &text, int root = 0);

/// Runs work that does not communicate. If it throws on any rank, all ranks throw the error of the
/// lowest such rank: an InputError as it is, anything else as a RunError.
void collectively(MPI_Comm communicator, const std::function<void()> &local_work);

} // namespace adelm
