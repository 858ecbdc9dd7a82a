#pragma once

#include <adelm/output/output_file.h>

#include <memory>
#include <string>
#include <vector>

namespace adelm {

/// What the user reads, with a copy in the log. A screen or log that fails does not end the run.
class Screen {
public:
  /// A screen that does not speak drops everything, as those of all ranks but the first do.
  explicit Screen(const bool speaks) : speaks(speaks) {}

  /// Keeps all but warnings and errors to the log.
  void be_quiet() { quiet = true; }

  /// Adds to this file what has been said so far, and all that follows.
  void open_log(const std::filesystem::path &path);

  void say(const std::string &line);
  void warn(const std::string &message);
  /// What a reader has to say of its file.
  void tell(const std::vector<std::string> &notes, const std::vector<std::string> &warnings);
  void report_error(const std::string &message);

private:
  void show(const std::string &line, bool is_urgent);

  bool speaks;
  bool quiet = false;
  std::string unlogged;
  std::unique_ptr<OutputFile> log;
};

} // namespace adelm
