#pragma once

#include <chrono>
#include <map>
#include <string>
#include <utility>

namespace adelm {

/// The wall time of this rank, by part of the work. An inner part is not counted in the outer one.
class Timings {
public:
  class Scope {
  public:
    Scope(Timings &timings, const char *part) : timings(timings), outer(timings.switch_to(part)) {}
    Scope(const Scope &) = delete;
    Scope &operator=(const Scope &) = delete;
    ~Scope() { timings.switch_to(outer); }

  private:
    Timings &timings;
    const char *outer;
  };

  std::map<std::string, double> seconds() const {
    std::map<std::string, double> by_name;
    for (const auto &[part, time] : spent)
      by_name[part] += time;
    return by_name;
  }

private:
  const char *switch_to(const char *part) {
    const auto now = std::chrono::steady_clock::now();
    if (current != nullptr)
      spent[current] += std::chrono::duration<double>(now - since).count();
    since = now;
    return std::exchange(current, part);
  }

  std::map<const char *, double> spent;
  const char *current = nullptr;
  std::chrono::steady_clock::time_point since;
};

} // namespace adelm
