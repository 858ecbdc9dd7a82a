#include <adelm/app/directory_lock.h>

#include <adelm/errors.h>
#include <adelm/output/stopwatch.h>

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>

namespace adelm {

namespace {

/// The ranks of a job that was killed can outlive their mpirun by a second.
constexpr double seconds_of_patience = 2;

[[noreturn]] void refuse(const std::filesystem::path &directory, const int error) {
  throw InputError(fmt::format("Output directory: cannot write to '{}': {}.", directory.string(),
                               std::strerror(error)));
}

bool is_still_named(const int descriptor, const std::filesystem::path &path) {
  struct stat opened = {}, named = {};
  return fstat(descriptor, &opened) == 0 && stat(path.c_str(), &named) == 0 &&
         opened.st_ino == named.st_ino;
}

} // namespace

DirectoryLock::DirectoryLock(const std::filesystem::path &directory)
    : file(directory / ".adelm.lock") {
  check_writable(directory);
  for (const Stopwatch waiting;; usleep(20000)) {
    std::error_code error;
    created_directory = std::filesystem::create_directories(directory, error);
    if (error)
      refuse(directory, error.value());
    descriptor = open(file.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (descriptor < 0)
      refuse(directory, errno);
    held = flock(descriptor, LOCK_EX | LOCK_NB) == 0;
    // The run before removes the file as it lets go, and a lock on that file would hold nothing.
    if (held ? is_still_named(descriptor, file) : errno != EWOULDBLOCK)
      return;
    close(descriptor);
    if (waiting.seconds() > seconds_of_patience)
      throw InputError(fmt::format("Output directory: '{}' is in use by another run. Wait for it, "
                                   "or choose another directory.",
                                   directory.string()));
  }
}

DirectoryLock::~DirectoryLock() {
  unlink(file.c_str());
  close(descriptor);
  if (created_directory)
    rmdir(file.parent_path().c_str());
}

void check_writable(const std::filesystem::path &directory) {
  std::error_code ignored;
  std::filesystem::path nearest = directory;
  while (nearest.has_relative_path() && !std::filesystem::exists(nearest, ignored))
    nearest = nearest.parent_path();
  if (nearest.empty())
    nearest = ".";
  if (!std::filesystem::is_directory(nearest, ignored))
    refuse(directory, ENOTDIR);
  if (access(nearest.c_str(), W_OK | X_OK) != 0)
    refuse(directory, errno);
}

} // namespace adelm
