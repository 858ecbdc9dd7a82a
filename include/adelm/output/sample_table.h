#pragma once

#include <adelm/output/output_file.h>
#include <adelm/output/screen.h>
#include <adelm/solver.h>

#include <memory>

namespace adelm {

/// samples.csv. Each rank evaluates and formats a run of the points. Its functions are collective.
class SampleTable {
public:
  /// Reads the points, if the name of their file is not empty, and writes nothing.
  SampleTable(const std::string &points_file, int dimension, Screen &screen, MPI_Comm communicator);

  /// Keeps the first `length` bytes of the table.
  void open(const std::filesystem::path &path, std::uint64_t length, Screen &screen);

  void add(const Solver &solver, double time);

  /// Not collective.
  void close();

  /// In bytes. Known to the first rank only, and not collective.
  std::uint64_t length() const { return file ? file->size() : 0; }

private:
  void read_and_share(const std::string &points_file, Screen &screen);
  void append_in_rank_order(const std::vector<std::string> &blocks);

  int dimension;
  MPI_Comm communicator;
  bool is_wanted;
  std::vector<Point> points;
  /// A line ",x,y," for each point, since formatting costs more than evaluating.
  std::string coordinate_lines;
  std::unique_ptr<OutputFile> file;
};

} // namespace adelm
