#include <adelm/input/memory_limit.h>

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>

namespace adelm {

std::size_t memory_limit() {
  std::size_t bytes = std::size_t(sysconf(_SC_PAGESIZE)) * sysconf(_SC_PHYS_PAGES);
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA})
    if (rlimit limit = {}; getrlimit(resource, &limit) == 0)
      bytes = std::min<std::size_t>(bytes, limit.rlim_cur);
  return bytes;
}

} // namespace adelm
