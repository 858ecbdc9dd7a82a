#include <adelm/parallel/memory.h>

#include <adelm/parallel/collective.h>

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <limits>
#include <string>

namespace adelm {

namespace {

constexpr double unlimited = std::numeric_limits<double>::infinity();

/// The number after a word in a file, or at its start if the word is empty.
double number_in(const std::filesystem::path &path, const std::string &word = "") {
  std::ifstream file(path);
  for (std::string read; read != word && file >> read;) {
  }
  double number = 0;
  return file >> number ? number : unlimited;
}

double memory_of_node() {
  const auto page = static_cast<double>(sysconf(_SC_PAGESIZE));
  double bytes = std::min(page * static_cast<double>(sysconf(_SC_PHYS_PAGES)),
                          1024 * number_in("/proc/meminfo", "MemAvailable:"));
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const bool unified = line.starts_with("0::");
    if (!unified && line.find(":memory:") == std::string::npos)
      continue;
    // A batch system sets the limit on some group above that of the process.
    for (auto group = std::filesystem::path(line.substr(line.rfind(':') + 1)).relative_path();;
         group = group.parent_path()) {
      bytes = std::min(
          bytes, number_in(unified ? "/sys/fs/cgroup" / group / "memory.max"
                                   : "/sys/fs/cgroup/memory" / group / "memory.limit_in_bytes"));
      if (group.empty())
        break;
    }
  }
  return bytes;
}

double memory_of_process() {
  rlimit limit = {};
  if (getrlimit(RLIMIT_AS, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY)
    return unlimited;
  const auto most = static_cast<double>(limit.rlim_cur);
  return std::max(most / 16, most - 1024 * number_in("/proc/self/status", "VmSize:"));
}

} // namespace

double available_memory(MPI_Comm communicator) {
  int n_on_node = 1;
  if (n_ranks(communicator) > 1) {
    MPI_Comm node = MPI_COMM_NULL;
    MPI_Comm_split_type(communicator, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
    n_on_node = n_ranks(node);
    MPI_Comm_free(&node);
  }
  const double own = std::min(memory_of_node() / n_on_node, memory_of_process());
  return -global_max(communicator, -own) * n_ranks(communicator);
}

} // namespace adelm
