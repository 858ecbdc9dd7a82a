#pragma once

#include <adelm/checkpoint/checkpoint_index.h>
#include <adelm/output/output_file.h>

#include <mpi.h>

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <span>

namespace adelm {

// The bulk of a checkpoint is tables with a row for each cell. Every rank writes its rows of all
// tables into one file, and any rank can read any stretch of rows.

/// All is collective.
class TableWriter {
public:
  /// Its files are of a new generation, and leave those of others alone.
  TableWriter(const std::filesystem::path &directory, MPI_Comm communicator,
              CheckpointIndex &index);

  void write(const std::string &name, std::size_t row_size, std::size_t n_rows,
             const std::function<const void *(std::size_t row)> &row_at);
  /// Returns once all files are on disk.
  void finish();
  void remove_other_generations() const;

private:
  const std::int64_t generation;
  const std::filesystem::path path;
  MPI_Comm communicator;
  CheckpointIndex &index;
  std::vector<std::int64_t> file_sizes;
  /// A rank without rows writes no file.
  std::optional<OutputFile> file;
};

/// The generation of the tables that an index describes.
std::int64_t generation_of(const CheckpointIndex &index);

std::int64_t n_rows_of(const CheckpointIndex &index, const std::string &table);

/// Collective. Each rank reads the next `n_rows` after those of the ranks before it, and together
/// they read all. If that throws RunError, the rows that were handed over may be damaged.
void read_table(const std::filesystem::path &directory, const CheckpointIndex &index,
                const std::string &name, MPI_Comm communicator, std::size_t row_size,
                std::int64_t n_rows,
                const std::function<void(std::size_t row, const char *bytes)> &take);

} // namespace adelm
