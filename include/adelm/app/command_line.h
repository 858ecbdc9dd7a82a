#pragma once

#include <string>
#include <vector>

namespace adelm {

struct CommandLine {
  /// If not empty, the program prints this and does nothing else.
  std::string answer;

  std::string parameter_file;
  std::vector<std::string> overrides;
  bool resume = false;
  bool overwrite = false;
  bool validate = false;
  bool quiet = false;
};

/// Throws InputError.
CommandLine parse_command_line(int argc, const char *const *argv);

} // namespace adelm
