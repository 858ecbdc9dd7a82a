#pragma once

#include <adelm/checkpoint/checkpoint_tables.h>
#include <adelm/host/velocity_history.h>

namespace adelm {

// A resumed step traces paths through times for which the host has kept no velocity.

/// Collective on the solver's communicator.
void store_velocity(const VelocityHistory &history, MPI_Comm communicator, TableWriter &tables,
                    CheckpointIndex &index);

/// Collective likewise. If it throws, the history is unchanged.
void restore_velocity(const std::filesystem::path &directory, const CheckpointIndex &index,
                      MPI_Comm communicator, VelocityHistory &history);

} // namespace adelm
