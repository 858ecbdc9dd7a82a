#pragma once

#include <adelm/checkpoint/checkpoint.h>
#include <adelm/checkpoint/checkpoint_index.h>
#include <adelm/checkpoint/stored_trees.h>

namespace adelm {

// A run may go back to its start at any step, and trace paths through all of its past. So it can be
// resumed only if that past is the same.

/// Collective. Notes what the run up to this time depends on.
void store_signature(const RunDefinition &run, const StoredTrees &trees, double time,
                     CheckpointIndex &index);

/// Collective. Throws InputError, with the parameter's name, unless the run can go on from there.
void check_signature(const RunDefinition &run, const StoredTrees &trees, double time,
                     const CheckpointIndex &index);

} // namespace adelm
