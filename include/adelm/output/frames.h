#pragma once

#include <adelm/solver.h>

#include <filesystem>

namespace adelm {

/// solution.pvd and solution/. All functions but times() are collective.
class Frames {
public:
  Frames(std::filesystem::path output_directory, int dimension, MPI_Comm communicator);

  /// Keeps the frames of these times, which are the first ones, and removes later ones.
  void open(const std::vector<double> &earlier_times);

  void add(const Solver &solver, double time);

  /// Waits until all frames are on disk.
  void make_durable();

  const std::vector<double> &times() const { return frame_times; }

private:
  void note_frame(double time);
  void write_index() const;

  std::filesystem::path directory;
  int dimension;
  MPI_Comm communicator;
  std::vector<double> frame_times;
  /// The lines of solution.pvd that name the frames.
  std::string index_entries;
  std::vector<std::filesystem::path> volatile_files;
};

/// Removes the files of the frames from this one on, and no others. Not collective.
void remove_frames(const std::filesystem::path &output_directory, std::size_t first_frame);

} // namespace adelm
