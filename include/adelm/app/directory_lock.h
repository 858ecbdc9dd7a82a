#pragma once

#include <filesystem>

namespace adelm {

/// Creates a directory and keeps other runs out of it. The system lets go if the process dies.
class DirectoryLock {
public:
  /// Throws InputError if the directory cannot be written or is in use.
  explicit DirectoryLock(const std::filesystem::path &directory);
  DirectoryLock(const DirectoryLock &) = delete;
  DirectoryLock &operator=(const DirectoryLock &) = delete;
  /// Removes the directory again if it is new and has stayed empty.
  ~DirectoryLock();

  /// False on a file system that has no locks.
  bool is_held() const { return held; }

private:
  std::filesystem::path file;
  int descriptor = -1;
  bool created_directory = false;
  bool held = false;
};

/// Throws the InputError that DirectoryLock would for a lack of rights, and writes nothing.
void check_writable(const std::filesystem::path &directory);

} // namespace adelm
