#pragma once

#include <cstddef>

namespace adelm {

/// The bytes that this process could have at best: the machine's memory, or less under a limit
/// such as ulimit -v. It stays the same during a run, so a file that was read can be read again.
std::size_t memory_limit();

} // namespace adelm
