#include <adelm/app/signals.h>

#include <atomic>
#include <csignal>

namespace adelm {

namespace {

// Any thread of MPI may be the one that gets the signal.
std::atomic<int> received = 0;

} // namespace

void catch_signals() {
  struct sigaction action = {};
  action.sa_handler = [](const int number) { received = number; };
  action.sa_flags = SA_RESTART;
  sigaction(SIGUSR1, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
  action.sa_flags |= static_cast<int>(SA_RESETHAND);
  sigaction(SIGINT, &action, nullptr);
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
}

int stop_signal() {
  return received;
}

const char *signal_name(const int number) {
  return number == SIGTERM ? "SIGTERM" : number == SIGINT ? "SIGINT" : "SIGUSR1";
}

} // namespace adelm
