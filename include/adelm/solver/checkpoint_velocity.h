#pragma once

#include <adelm/host/velocity_history.h>
#include <adelm/solver/checkpoint_tables.h>

namespace adelm {

// A resumed step traces paths through times for which the host has kept no velocity.

/// Collective on the solver's communicator.
void store_velocity(const VelocityHistory &history, MPI_Comm communicator, TableWriter &tables,
                    CheckpointIndex &index);

/// Collective likewise. If it throws, the history is unchanged.
void restore_velocity(const std::filesystem::path &directory, const CheckpointIndex &index,
                      MPI_Comm communicator, VelocityHistory &history);

} // namespace adelm
