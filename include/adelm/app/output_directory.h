#pragma once

#include <adelm/output/screen.h>

#include <filesystem>
#include <string>
#include <vector>

namespace adelm {

/// Tells the files that a run may replace from those of the user. Used by one rank.
class OutputDirectory {
public:
  /// Throws InputError if a result would take the place of one of the input files.
  OutputDirectory(std::filesystem::path path, std::vector<std::string> input_files);

  /// Removes the results of an earlier run. Files that merely bear their names are renamed.
  void clear(Screen &screen) const;

  /// Writes original.prm and parameters.prm, unless the run reads them.
  void keep_input(const std::string &as_given, const std::string &as_used, Screen &screen) const;

private:
  bool is_input(const std::string &name) const;
  bool is_ours(const std::string &name) const;
  void set_aside(const std::string &name, Screen &screen) const;

  std::filesystem::path path;
  std::vector<std::string> input_files;
};

} // namespace adelm
