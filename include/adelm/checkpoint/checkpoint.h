#pragma once

#include <adelm/problem/model.h>
#include <adelm/schemes/run_state.h>

#include <filesystem>

namespace adelm {

/// What a state is the state of.
struct RunDefinition {
  const Problem &problem;
  const Settings &settings;
  const Model &model;
};

/// Collective on the model's communicator. A checkpoint that the directory holds already stays
/// whole until the new one is on disk.
void save_checkpoint(const std::filesystem::path &directory, const RunDefinition &run,
                     const RunState &state);

/// Collective likewise. Throws RunError for damage, and InputError for a checkpoint of another run
/// or of a newer format.
RunState load_checkpoint(const std::filesystem::path &directory, const RunDefinition &run);

} // namespace adelm
