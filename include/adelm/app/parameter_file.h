#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

namespace adelm {

/// Of a parameter file and all that it includes, in bytes.
constexpr std::size_t parameter_size_limit = std::size_t{16} << 20;

/// Where a parameter was set.
struct Origin {
  /// Empty for the command line.
  std::string file;
  int line = 0;

  bool is_command_line() const { return file.empty(); }
  std::string text() const;
};

/// A `set` line or, without a value, a `subsection` line.
struct Statement {
  /// As typed, after the names of the enclosing subsections: "Domain/Shape".
  std::string path;
  std::optional<std::string> value;
  Origin origin;
};

using TextReader = std::function<std::string(const std::string &path)>;

/// Reads deal.II's syntax and hands over each statement as it is met. Throws InputError.
void parse_parameter_file(const std::string &path, const TextReader &read,
                          const std::function<void(const Statement &)> &handle);

/// With the home directory in place of a leading ~.
std::string with_home(std::string path);

/// Where a path leads that was typed in a file of this directory, perhaps on Windows.
std::filesystem::path resolve_path(const std::filesystem::path &directory, std::string_view typed);

/// From "Section/Key=value".
Statement parse_override(std::string_view text);

} // namespace adelm
