#include <adelm/app/directory_lock.h>

#include <adelm/errors.h>
#include <adelm/output/stopwatch.h>

#include <fcntl.h>
#include <fmt/format.h>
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

/// On some parallel file systems flock holds on one node only, and this kind of lock on all.
bool try_to_lock(const int descriptor) {
  struct flock whole_file = {};
  whole_file.l_type = F_WRLCK;
  whole_file.l_whence = SEEK_SET;
  return fcntl(descriptor, F_SETLK, &whole_file) == 0;
}

/// The run before removes the file as it lets go, and a lock on that file would hold nothing. As a
/// node may still resolve the name to it, that run also leaves a byte in it.
bool is_current(const int descriptor, const std::filesystem::path &path) {
  struct stat opened = {}, named = {};
  return fstat(descriptor, &opened) == 0 && stat(path.c_str(), &named) == 0 &&
         opened.st_ino == named.st_ino && opened.st_size == 0;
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
    held = try_to_lock(descriptor);
    if (held ? is_current(descriptor, file) : errno != EAGAIN && errno != EACCES)
      return;
    close(descriptor);
    if (waiting.seconds() > seconds_of_patience)
      throw InputError(fmt::format("Output directory: '{}' is in use by another run. Wait for it, "
                                   "or choose another directory.",
                                   directory.string()));
  }
}

DirectoryLock::~DirectoryLock() {
  // A copy of the directory may share the file by a hard link.
  struct stat opened = {};
  const bool has_other_name = fstat(descriptor, &opened) == 0 && opened.st_nlink > 1;
  if (unlink(file.c_str()) == 0 && !has_other_name) {
    [[maybe_unused]] const int ignored = ftruncate(descriptor, 1);
  }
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
