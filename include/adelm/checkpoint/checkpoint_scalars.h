#pragma once

#include <adelm/checkpoint/checkpoint_index.h>
#include <adelm/schemes/run_state.h>

namespace adelm {

/// All of a state but its snapshots, its meshes and its replay, under names with a prefix.
void store_scalars(const RunState &state, const std::string &prefix, CheckpointIndex &index);

/// A member that an older checkpoint lacks keeps its value.
void restore_scalars(const CheckpointIndex &index, const std::string &prefix, RunState &state);

} // namespace adelm
