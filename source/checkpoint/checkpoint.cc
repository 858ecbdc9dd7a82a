#include <adelm/checkpoint/checkpoint.h>

#include <adelm/checkpoint/checkpoint_scalars.h>
#include <adelm/checkpoint/checkpoint_signature.h>
#include <adelm/checkpoint/checkpoint_snapshots.h>
#include <adelm/checkpoint/checkpoint_velocity.h>
#include <adelm/parallel/collective.h>

#include <fmt/format.h>

namespace adelm {

namespace fs = std::filesystem;

namespace {

constexpr const char *index_file = "index";
const std::string replay_prefix = "replay.";

void store_state(const RunState &state, const std::string &prefix, SnapshotWriter &writer,
                 CheckpointIndex &index) {
  store_scalars(state, prefix, index);
  index.set(prefix + "solution", writer.write(state.solution.get()));
  index.set(prefix + "twin", writer.write(state.twin.get()));
  index.set(prefix + "proposal.mesh", writer.write(state.proposal.mesh.get()));
  index.set(prefix + "levels", state.levels.size());
  for (std::size_t i = 0; i < state.levels.size(); ++i) {
    const std::string level = fmt::format("{}level{}.", prefix, i);
    index.set(level + "time", state.levels[i].time);
    index.set(level + "snapshot", writer.write(state.levels[i].snapshot.get()));
  }
  if (state.replay)
    store_state(*state.replay, prefix + replay_prefix, writer, index);
}

RunState restored_state(const CheckpointIndex &index, const std::string &prefix,
                        SnapshotReader &reader) {
  RunState state;
  restore_scalars(index, prefix, state);
  state.solution = reader.snapshot(prefix + "solution");
  state.twin = reader.snapshot(prefix + "twin");
  state.proposal.mesh = reader.mesh(prefix + "proposal.mesh");
  for (int i = 0; i < index.get<int>(prefix + "levels"); ++i) {
    const std::string level = fmt::format("{}level{}.", prefix, i);
    state.levels.push_back(
        {index.get<double>(level + "time"), reader.snapshot(level + "snapshot")});
  }
  if (index.contains(prefix + replay_prefix + "solution"))
    state.replay =
        std::make_shared<RunState>(restored_state(index, prefix + replay_prefix, reader));
  return state;
}

CheckpointIndex read_index(const fs::path &directory, MPI_Comm communicator) {
  std::string text;
  on_first_rank(communicator, [&] { text = file_content(directory / index_file); });
  broadcast(communicator, text);
  return CheckpointIndex(text);
}

/// The renaming is the moment at which the new checkpoint takes the place of the old.
void commit_index(const fs::path &directory, const CheckpointIndex &index) {
  const fs::path draft = directory / "index.new";
  replace_file(draft, index.encode());
  make_durable(draft);
  make_durable(directory);
  fs::rename(draft, directory / index_file);
  make_durable(directory);
  make_durable(directory / "..");
}

} // namespace

void save_checkpoint(const fs::path &directory, const RunDefinition &run, const RunState &state) {
  MPI_Comm communicator = run.model.communicator;
  CheckpointIndex index;
  store_signature(run,
                  stored_trees(run.model.geometry, communicator, CheckpointIndex::newest_format),
                  state.statistics.time, index);

  on_first_rank(communicator, [&] { make_directory(directory); });
  TableWriter tables(directory, communicator, index);
  SnapshotWriter writer(run.model, tables, index);
  store_state(state, "", writer, index);
  if (const VelocityHistory *history = history_of(run.problem.velocity))
    store_velocity(*history, communicator, tables, index);
  tables.finish();
  on_first_rank(communicator, [&] { commit_index(directory, index); });
  tables.remove_other_generations();
}

RunState load_checkpoint(const fs::path &directory, const RunDefinition &run) {
  const CheckpointIndex index = read_index(directory, run.model.communicator);
  const StoredTrees trees =
      stored_trees(run.model.geometry, run.model.communicator, index.get<int>("format"));
  check_signature(run, trees, index.get<double>("statistics.time"), index);
  SnapshotReader reader(directory, index, run.model, trees);
  RunState state = restored_state(index, "", reader);
  // Last, as it alone changes anything.
  if (VelocityHistory *history = history_of(run.problem.velocity))
    restore_velocity(directory, index, run.model.communicator, *history);
  return state;
}

} // namespace adelm
