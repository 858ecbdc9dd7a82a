#pragma once

#include <thread>

namespace adelm {

/// While it lives, a thread tells how much input has been read, and ends the process if a signal
/// asks for a stop. So it must live only while nothing has been written.
class ReadingWatch {
public:
  ReadingWatch(bool shows_progress, bool is_first_rank, int status_when_stopped);

private:
  std::jthread thread;
};

} // namespace adelm
