#pragma once

#include <adelm/checkpoint/checkpoint_index.h>
#include <adelm/control/run_state.h>

namespace adelm {

/// All of a state but its solution and levels.
void store_scalars(const RunState &state, CheckpointIndex &index);

/// A member that an older checkpoint lacks keeps its value.
void restore_scalars(const CheckpointIndex &index, RunState &state);

} // namespace adelm
