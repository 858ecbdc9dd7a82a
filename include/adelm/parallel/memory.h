#pragma once

#include <mpi.h>

namespace adelm {

/// Collective. The bytes that all ranks together can still take, if each takes as much as the one
/// with the least room. Limits of the process and of its control group count.
double available_memory(MPI_Comm communicator);

} // namespace adelm
