#pragma once

namespace adelm {

/// Makes SIGUSR1, SIGTERM and the first SIGINT ask for a stop, and turns a closed pipe or a file
/// that is too large from a signal into a failed write.
void catch_signals();

/// The signal that asked this rank to stop, or zero.
int stop_signal();
const char *signal_name(int number);

} // namespace adelm
