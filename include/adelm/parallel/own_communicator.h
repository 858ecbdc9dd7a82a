#pragma once

#include <adelm/errors.h>

#include <mpi.h>

namespace adelm {

/// A duplicate, so that no message of the host is taken for one of ours.
class OwnCommunicator {
public:
  explicit OwnCommunicator(MPI_Comm original) {
    int is_initialized = 0;
    MPI_Initialized(&is_initialized);
    if (is_initialized == 0)
      throw RunError("MPI must be initialized before adelm is used.");
    MPI_Comm_dup(original, &handle);
  }
  OwnCommunicator(const OwnCommunicator &) = delete;
  OwnCommunicator &operator=(const OwnCommunicator &) = delete;
  ~OwnCommunicator() {
    int is_finalized = 0;
    MPI_Finalized(&is_finalized);
    if (is_finalized == 0)
      MPI_Comm_free(&handle);
  }

  MPI_Comm handle = MPI_COMM_NULL;
};

} // namespace adelm
