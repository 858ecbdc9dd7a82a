#include <adelm/app/checkpoints.h>

#include <adelm/output/file_names.h>
#include <adelm/parallel/collective.h>

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <random>

namespace adelm {

namespace fs = std::filesystem;

namespace {

constexpr std::string_view prefix = "checkpoint-";
/// Starts the name of a folder while it is written or removed.
constexpr std::string_view incomplete = "checkpoint-incomplete";
constexpr const char *solver_folder = "solver";
constexpr const char *results_file = "results";

/// On NFS a node may go on resolving a name to the folder that bore it before. So no draft has the
/// name of an earlier one, whatever job that belonged to.
std::string draft_name() {
  std::random_device entropy;
  return fmt::format("{}-{:08x}{:08x}", incomplete, entropy(), entropy());
}

} // namespace

Checkpoints::Checkpoints(const fs::path &output_directory, MPI_Comm communicator)
    : directory(output_directory / file_names::checkpoints), communicator(communicator) {}

fs::path Checkpoints::folder(const int number) const {
  return directory / fmt::format("{}{:06}", prefix, number);
}

std::vector<int> Checkpoints::numbers() const {
  std::vector<int> found;
  std::error_code ignored;
  for (const fs::directory_entry &entry : fs::directory_iterator(directory, ignored)) {
    const std::string name = entry.path().filename();
    int number = 0;
    if (name.starts_with(prefix))
      std::from_chars(name.data() + prefix.size(), name.data() + name.size(), number);
    if (number > 0 && folder(number).filename() == name)
      found.push_back(number);
  }
  std::ranges::sort(found);
  return found;
}

int Checkpoints::newest_before(const int limit) const {
  int newest = 0;
  on_first_rank(communicator, [&] {
    for (const int number : numbers())
      newest = number < limit ? number : newest;
  });
  return static_cast<int>(global_max(communicator, newest));
}

bool Checkpoints::exist() const {
  return newest_before(std::numeric_limits<int>::max()) > 0;
}

void Checkpoints::retire(const int number) const {
  fs::rename(folder(number), directory / draft_name());
}

void Checkpoints::remove_drafts() const {
  // On NFS a folder stays while any node has a file of it open. It then goes the next time.
  std::error_code ignored;
  std::vector<fs::path> drafts;
  for (const fs::directory_entry &entry : fs::directory_iterator(directory, ignored))
    if (entry.path().filename().string().starts_with(incomplete))
      drafts.push_back(entry.path());
  for (const fs::path &draft : drafts)
    fs::remove_all(draft, ignored);
}

void Checkpoints::save(const Solver &solver, const ResultsState &state) {
  std::string name = this_rank(communicator) == 0 ? draft_name() : "";
  broadcast(communicator, name);
  const fs::path draft = directory / name;
  try {
    on_first_rank(communicator, [&] {
      make_directory(directory);
      make_new_directory(draft);
    });
    solver.save(draft / solver_folder);
    on_first_rank(communicator, [&] {
      replace_file(draft / results_file, encode(state));
      make_durable(draft / results_file);
      make_durable(draft);
      fs::rename(draft, folder(current + 1));
      make_durable(directory);
      make_durable(directory.parent_path());
    });
  } catch (const RunError &error) {
    if (this_rank(communicator) == 0)
      remove_drafts();
    throw RunError(fmt::format("The checkpoint failed{}. {}",
                               current > 0 ? "; the one before it is kept" : "", error.what()));
  }
  ++current;
  on_first_rank(communicator, [&] {
    for (const int number : numbers())
      if (number < current - 1)
        retire(number);
    remove_drafts();
  });
}

ResultsState Checkpoints::load(Solver &solver, Screen &screen) {
  std::string damage;
  for (int number = std::numeric_limits<int>::max(); (number = newest_before(number)) > 0;)
    try {
      std::string bytes;
      on_first_rank(communicator, [&] { bytes = file_content(folder(number) / results_file); });
      broadcast(communicator, bytes);
      ResultsState state = decode_results_state(bytes);
      solver.load(folder(number) / solver_folder);
      current = number;
      if (!damage.empty())
        screen.warn(fmt::format("{}Falling back to the older checkpoint '{}'.", damage,
                                folder(number).string()));
      return state;
    } catch (const RunError &error) {
      damage +=
          fmt::format("The checkpoint '{}' is damaged: {} ", folder(number).string(), error.what());
    }
  throw InputError(damage +
                   "No good checkpoint is left to resume from; --overwrite starts afresh.");
}

void Checkpoints::discard_newer() const {
  on_first_rank(communicator, [&] {
    std::error_code ignored;
    if (!fs::is_directory(directory, ignored))
      return;
    for (const int number : numbers())
      if (number > current)
        retire(number);
    remove_drafts();
    if (!fs::is_symlink(directory))
      fs::remove(directory, ignored); // Only if it is empty.
  });
}

} // namespace adelm
