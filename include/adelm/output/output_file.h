#pragma once

#include <mpi.h>

#include <cstdint>
#include <filesystem>
#include <functional>
#include <string>
#include <string_view>

namespace adelm {

/// A file that grows at its end, unbuffered. Every failure is a RunError with path and cause.
class OutputFile {
public:
  /// What becomes of a file that is there already.
  enum class Existing { keep, refuse };

  explicit OutputFile(std::filesystem::path path, Existing existing = Existing::keep);
  OutputFile(const OutputFile &) = delete;
  OutputFile &operator=(const OutputFile &) = delete;
  ~OutputFile();

  /// Adds all of the text or none.
  void append(std::string_view text);
  /// Replaces bytes that it already holds.
  void overwrite(std::uint64_t offset, std::string_view text);
  void truncate(std::uint64_t new_size);
  std::uint64_t size() const { return n_bytes; }

  /// Network file systems may report a full disk only here.
  void close();

private:
  /// Returns the error number, or zero.
  int write_at(std::uint64_t offset, std::string_view text) const;

  std::filesystem::path path;
  int descriptor = -1;
  std::uint64_t n_bytes = 0;
};

/// Readers see the old content or the new, never a part.
void replace_file(const std::filesystem::path &path, std::string_view content);

/// Renames a file to NAME.bak, or to another name that is free, and returns that.
std::filesystem::path set_aside(const std::filesystem::path &path);

/// Waits until a file, or the list of names in a directory, is on disk.
void make_durable(const std::filesystem::path &path);

/// With its parents, unless it exists.
void make_directory(const std::filesystem::path &path);

/// Fails if the name is taken.
void make_new_directory(const std::filesystem::path &path);

/// The first bytes of a file; none if it cannot be read.
std::string file_content(const std::filesystem::path &path, std::size_t limit = SIZE_MAX);

/// Collective. If the work throws, all ranks do.
void on_first_rank(MPI_Comm communicator, const std::function<void()> &work);

} // namespace adelm
