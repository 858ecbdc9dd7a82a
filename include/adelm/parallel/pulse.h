#pragma once

#include <functional>

namespace adelm {

/// Thrown on all ranks when the caller has asked a step to stop.
struct Interruption {};

/// Lets long work be watched and stopped. It counts work and not time, so that all ranks listen at
/// the same places.
class Pulse {
public:
  /// Collective. Is told what is being done; true asks to stop.
  using Listener = std::function<bool(const char *activity)>;

  /// Collective, with the same count on all ranks. A unit of work is about a product of a matrix
  /// with one entry of a vector. Throws Interruption.
  void beat(const char *activity, const double n_units) {
    work += n_units;
    if (work < next_call || !listener)
      return;
    next_call = work + work_between_calls;
    if (listener(activity))
      throw Interruption();
  }

  Listener listener;
  double work = 0;

private:
  /// Some hundredths of a second, so that listening costs nothing.
  static constexpr double work_between_calls = 5e6;
  double next_call = 0;
};

} // namespace adelm
