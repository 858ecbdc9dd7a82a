#pragma once

#include <adelm/parallel/collective.h>

#include <support/input_files.h>

/// A test in which all ranks use the directory of the first.
class WithSharedFolder : public WithFiles {
protected:
  WithSharedFolder() { adelm::broadcast(MPI_COMM_WORLD, folder); }
  ~WithSharedFolder() override { MPI_Barrier(MPI_COMM_WORLD); }

  std::string folder = path("saved");
};

/// Runs work on a communicator of the last so many ranks, or of all if there are fewer.
inline void on_last_ranks(const int n, const std::function<void(MPI_Comm)> &work) {
  const bool takes_part = adelm::this_rank(MPI_COMM_WORLD) >= adelm::n_ranks(MPI_COMM_WORLD) - n;
  MPI_Comm communicator = MPI_COMM_NULL;
  MPI_Comm_split(MPI_COMM_WORLD, takes_part ? 0 : 1, 0, &communicator);
  if (takes_part)
    work(communicator);
  MPI_Comm_free(&communicator);
  MPI_Barrier(MPI_COMM_WORLD);
}
