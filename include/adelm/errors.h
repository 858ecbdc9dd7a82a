#pragma once

#include <stdexcept>

namespace adelm {

/// The problem, a setting or a file is at fault. The message says what to change.
class InputError : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

/// A run that had started cannot go on.
class RunError : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

} // namespace adelm
