#include <adelm/checkpoint/checkpoint.h>

#include <adelm/checkpoint/checkpoint_scalars.h>
#include <adelm/checkpoint/checkpoint_signature.h>
#include <adelm/checkpoint/checkpoint_tables.h>
#include <adelm/checkpoint/checkpoint_velocity.h>
#include <adelm/parallel/collective.h>

#include <fmt/format.h>

#include <algorithm>
#include <cstring>

namespace adelm {

namespace fs = std::filesystem;

namespace {

static_assert(sizeof(Cell) == 32 && std::has_unique_object_representations_v<Cell>,
              "The layout of a cell is part of the format");

constexpr const char *index_file = "index";
/// In place of the number of a snapshot.
constexpr int initial_value = -1;

std::string forest_name(const int number) {
  return fmt::format("forest{}", number);
}

std::string snapshot_name(const int number) {
  return fmt::format("snapshot{}", number);
}

std::size_t n_coefficients(const Snapshot &snapshot) {
  std::size_t n = snapshot.n_components;
  for (int d = 0; d < snapshot.dimension; ++d)
    n *= snapshot.degree + 1;
  return n;
}

/// Writes each snapshot and forest once, and numbers them. All is collective.
class SnapshotWriter {
public:
  SnapshotWriter(TableWriter &tables, CheckpointIndex &index) : tables(tables), index(index) {}

  int write(const Snapshot *snapshot) {
    if (snapshot == nullptr)
      return initial_value;
    const auto [entry, is_new] = snapshots.emplace(snapshot, snapshots.size());
    if (is_new) {
      const std::string name = snapshot_name(entry->second);
      index.set(name + ".forest", write(*snapshot->forest));
      index.set(name + ".degree", snapshot->degree);
      index.set(name + ".components", snapshot->n_components);
      index.set(name + ".notes", Snapshot::n_notes);
      index.set(name + ".bounds", snapshot->bounds);
      tables.write(name, (Snapshot::n_notes + n_coefficients(*snapshot)) * sizeof(double),
                   snapshot->forest->cells().size(),
                   [&](const std::size_t cell) { return snapshot->record(cell).data(); });
    }
    return entry->second;
  }

private:
  int write(const Forest &forest) {
    const auto [entry, is_new] = forests.emplace(&forest, forests.size());
    if (is_new)
      tables.write(forest_name(entry->second), sizeof(Cell), forest.cells().size(),
                   [&](const std::size_t cell) { return &forest.cells()[cell]; });
    return entry->second;
  }

  TableWriter &tables;
  CheckpointIndex &index;
  std::map<const Snapshot *, int> snapshots;
  std::map<const Forest *, int> forests;
};

/// Reads each snapshot and forest once. All is collective.
class SnapshotReader {
public:
  SnapshotReader(const fs::path &directory, const CheckpointIndex &index, const Model &model)
      : directory(directory), index(index), model(model) {}

  std::shared_ptr<const Snapshot> snapshot(const int number) {
    std::shared_ptr<Snapshot> &read = snapshots[number];
    if (read || number == initial_value)
      return read;
    const std::string name = snapshot_name(number);
    read = std::make_shared<Snapshot>(forest(index.get<int>(name + ".forest")),
                                      index.get<int>(name + ".degree"),
                                      index.get<int>(name + ".components"));
    read->bounds = index.get<std::array<double, 2>>(name + ".bounds");
    // Notes that have been appended since the checkpoint was written stay zero.
    const std::size_t of_notes = index.get<unsigned>(name + ".notes") * sizeof(double);
    const std::size_t of_coefficients = n_coefficients(*read) * sizeof(double);
    read_table(directory, index, name, model.communicator, of_notes + of_coefficients,
               std::ssize(read->forest->cells()), [&](const std::size_t cell, const char *bytes) {
                 std::memcpy(read->record(cell).data(), bytes,
                             std::min(of_notes, sizeof(Snapshot::Notes)));
                 std::memcpy(read->coefficients(cell), bytes + of_notes, of_coefficients);
               });
    return read;
  }

private:
  std::shared_ptr<const Forest> forest(const int number) {
    std::shared_ptr<const Forest> &read = forests[number];
    if (read)
      return read;
    const std::int64_t n_cells = n_rows_of(index, forest_name(number));
    const int size = n_ranks(model.communicator);
    std::vector<Cell> leaves((n_cells + this_rank(model.communicator)) / size);
    read_table(directory, index, forest_name(number), model.communicator, sizeof(Cell),
               std::ssize(leaves), [&](const std::size_t cell, const char *bytes) {
                 std::memcpy(&leaves[cell], bytes, sizeof(Cell));
               });
    read = std::make_shared<Forest>(model.geometry, model.communicator, leaves);
    return read;
  }

  const fs::path &directory;
  const CheckpointIndex &index;
  const Model &model;
  std::map<int, std::shared_ptr<Snapshot>> snapshots;
  std::map<int, std::shared_ptr<const Forest>> forests;
};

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

std::int64_t next_generation(const fs::path &directory, MPI_Comm communicator) {
  try {
    return generation_of(read_index(directory, communicator)) + 1;
  } catch (const RunError &) {
    return 0; // There is no checkpoint to spare.
  }
}

} // namespace

void save_checkpoint(const fs::path &directory, const RunDefinition &run, const RunState &state) {
  MPI_Comm communicator = run.model.communicator;
  CheckpointIndex index;
  store_signature(run, state.statistics.time, index);
  store_scalars(state, index);

  on_first_rank(communicator, [&] { make_directory(directory); });
  TableWriter tables(directory, next_generation(directory, communicator), communicator, index);
  SnapshotWriter snapshots(tables, index);
  index.set("solution", snapshots.write(state.solution.get()));
  index.set("levels", state.levels.size());
  for (std::size_t i = 0; i < state.levels.size(); ++i) {
    index.set(fmt::format("level{}.time", i), state.levels[i].time);
    index.set(fmt::format("level{}.snapshot", i), snapshots.write(state.levels[i].snapshot.get()));
  }
  if (const VelocityHistory *history = history_of(run.problem.velocity))
    store_velocity(*history, communicator, tables, index);
  tables.finish();
  on_first_rank(communicator, [&] { commit_index(directory, index); });
  tables.remove_other_generations();
}

RunState load_checkpoint(const fs::path &directory, const RunDefinition &run) {
  const CheckpointIndex index = read_index(directory, run.model.communicator);
  RunState state;
  restore_scalars(index, state);
  check_signature(run, state.statistics.time, index);

  SnapshotReader reader(directory, index, run.model);
  state.solution = reader.snapshot(index.get<int>("solution"));
  for (int i = 0; i < index.get<int>("levels"); ++i)
    state.levels.push_back({index.get<double>(fmt::format("level{}.time", i)),
                            reader.snapshot(index.get<int>(fmt::format("level{}.snapshot", i)))});
  // Last, as it alone changes anything.
  if (VelocityHistory *history = history_of(run.problem.velocity))
    restore_velocity(directory, index, run.model.communicator, *history);
  return state;
}

} // namespace adelm
