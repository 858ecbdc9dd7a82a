#pragma once

#include <adelm/output/results.h>
#include <adelm/output/screen.h>
#include <adelm/solver.h>

#include <filesystem>
#include <vector>

namespace adelm {

/// The directory checkpoint/. Each checkpoint is a numbered folder in it, which gets its name only
/// once it is complete and on disk.
class Checkpoints {
public:
  Checkpoints(const std::filesystem::path &output_directory, MPI_Comm communicator);

  /// Collective.
  bool exist() const;

  /// Collective. Adds a checkpoint and keeps the one before it.
  void save(const Solver &solver, const ResultsState &state);

  /// Collective. Takes up the newest good checkpoint, and changes no file. Throws InputError if
  /// there is none, or if it belongs to another problem.
  ResultsState load(Solver &solver, Screen &screen);

  /// Collective. Removes those that are newer than the last one loaded or saved: all, if none was.
  void discard_newer() const;

  /// How many the run has written, over all its jobs.
  int n_written() const { return current; }

private:
  /// Ascending.
  std::vector<int> numbers() const;
  /// Collective. Zero if there is none.
  int newest_before(int limit) const;
  std::filesystem::path folder(int number) const;
  /// Turns a checkpoint into a draft.
  void retire(int number) const;
  void remove_drafts() const;

  std::filesystem::path directory;
  MPI_Comm communicator;
  int current = 0;
};

} // namespace adelm
