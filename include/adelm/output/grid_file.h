#pragma once

#include <adelm/output/grid_header.h>
#include <adelm/output/output_file.h>
#include <adelm/output/screen.h>

#include <memory>
#include <optional>

namespace adelm {

/// solution.nc, which has a record for each output time. Its functions are collective.
class GridFile {
public:
  /// Without cells there is no file. Writes nothing.
  GridFile(const std::vector<int> &n_cells, const InputSummary &input, MPI_Comm communicator);

  /// Keeps the records up to a time, if one is given.
  void open(const std::filesystem::path &path, std::optional<double> last_time, Screen &screen);

  void add(const Solver &solver, double time);

  /// Not collective.
  void close();

private:
  std::uint64_t record_size() const { return sizeof(double) * (1 + grid.n_points()); }
  /// Counts the whole records up to a time, and warns if they end before it.
  std::uint32_t count_records(const std::filesystem::path &path, double last_time,
                              Screen &screen) const;
  void publish(std::uint32_t count);
  /// Of a run of the grid's points, on the first rank.
  std::vector<double> gather_values(const Solver &solver, std::int64_t first, int n) const;

  EvenGrid grid;
  InputSummary input;
  MPI_Comm communicator;

  /// These are known to the first rank only.
  std::unique_ptr<OutputFile> file;
  std::uint64_t header_size = 0;
  std::uint32_t n_records = 0;
};

} // namespace adelm
