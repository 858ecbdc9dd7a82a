#include <adelm/output/output_file.h>

#include <adelm/errors.h>
#include <adelm/parallel/collective.h>

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cassert>
#include <cerrno>
#include <cstring>
#include <utility>

namespace adelm {

namespace {

[[noreturn]] void fail(const std::filesystem::path &path, const int error) {
  throw RunError(fmt::format("Cannot write '{}': {}.", path.string(), std::strerror(error)));
}

} // namespace

OutputFile::OutputFile(std::filesystem::path file, const Existing existing)
    : path(std::move(file)) {
  descriptor =
      open(path.c_str(),
           O_WRONLY | O_CREAT | O_CLOEXEC | (existing == Existing::refuse ? O_EXCL : 0), 0666);
  if (descriptor < 0)
    fail(path, errno);
  n_bytes = std::max<off_t>(0, lseek(descriptor, 0, SEEK_END));
}

OutputFile::~OutputFile() {
  if (descriptor >= 0)
    ::close(descriptor);
}

int OutputFile::write_at(const std::uint64_t offset, const std::string_view text) const {
  for (std::size_t n_done = 0; n_done < text.size();) {
    const ssize_t n =
        pwrite(descriptor, text.data() + n_done, text.size() - n_done, offset + n_done);
    if (n < 0 && errno != EINTR)
      return errno;
    n_done += std::max<ssize_t>(n, 0);
  }
  return 0;
}

void OutputFile::append(const std::string_view text) {
  if (const int error = write_at(n_bytes, text); error != 0) {
    [[maybe_unused]] const int ignored = ftruncate(descriptor, n_bytes);
    fail(path, error);
  }
  n_bytes += text.size();
}

void OutputFile::overwrite(const std::uint64_t offset, const std::string_view text) {
  assert(offset + text.size() <= n_bytes);
  if (const int error = write_at(offset, text); error != 0)
    fail(path, error);
}

void OutputFile::truncate(const std::uint64_t new_size) {
  if (new_size != n_bytes && ftruncate(descriptor, new_size) != 0)
    fail(path, errno);
  n_bytes = new_size;
}

void OutputFile::close() {
  if (::close(std::exchange(descriptor, -1)) != 0 && errno != EINTR)
    fail(path, errno);
}

void replace_file(const std::filesystem::path &path, const std::string_view content) {
  const auto draft = path.parent_path() / ('.' + path.filename().string() + ".part");
  try {
    unlink(draft.c_str());
    OutputFile file(draft, OutputFile::Existing::refuse);
    file.append(content);
    file.close();
    if (std::rename(draft.c_str(), path.c_str()) != 0)
      fail(path, errno);
  } catch (const RunError &) {
    unlink(draft.c_str());
    throw;
  }
}

std::filesystem::path set_aside(const std::filesystem::path &path) {
  std::filesystem::path spare = path.string() + ".bak";
  std::error_code ignored;
  for (int n = 2; std::filesystem::exists(std::filesystem::symlink_status(spare, ignored)); ++n)
    spare = fmt::format("{}.bak{}", path.string(), n);
  if (std::rename(path.c_str(), spare.c_str()) != 0)
    fail(spare, errno);
  return spare;
}

void make_durable(const std::filesystem::path &path) {
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  // The user is free to move finished frames away.
  if (descriptor < 0 && errno == ENOENT)
    return;
  const int error = descriptor < 0 || fsync(descriptor) != 0 ? errno : 0;
  if (descriptor >= 0)
    close(descriptor);
  // Some file systems cannot sync a directory.
  if (error != 0 && error != EINVAL && error != ENOTSUP)
    fail(path, error);
}

void make_directory(const std::filesystem::path &path) {
  std::error_code error;
  std::filesystem::create_directories(path, error);
  if (error)
    fail(path, error.value());
}

void make_new_directory(const std::filesystem::path &path) {
  if (mkdir(path.c_str(), 0777) != 0)
    fail(path, errno);
}

std::string file_content(const std::filesystem::path &path, const std::size_t limit) {
  std::string content;
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0)
    return content;
  std::array<char, 1 << 14> block;
  for (ssize_t n = 0;
       (n = read(descriptor, block.data(), std::min(block.size(), limit - content.size()))) > 0;)
    content.append(block.data(), n);
  close(descriptor);
  return content;
}

void on_first_rank(MPI_Comm communicator, const std::function<void()> &work) {
  collectively(communicator, [&] {
    if (this_rank(communicator) == 0)
      work();
  });
}

} // namespace adelm
