#include <adelm/output/screen.h>

#include <adelm/errors.h>
#include <adelm/output/file_names.h>

#include <fmt/format.h>

#include <algorithm>
#include <cstdio>

namespace adelm {

void Screen::open_log(const std::filesystem::path &path) {
  log = std::make_unique<OutputFile>(path);
  log->append((log->size() == 0 ? fmt::format("# {}\n", file_names::signature) : "\n") + unlogged);
  unlogged.clear();
}

void Screen::say(const std::string &line) {
  show(line, false);
}

void Screen::warn(const std::string &message) {
  show("Warning: " + message, true);
}

void Screen::tell(const std::vector<std::string> &notes, const std::vector<std::string> &warnings) {
  for (const std::string &note : notes)
    say(note);
  for (const std::string &warning : warnings)
    warn(warning);
}

void Screen::report_error(const std::string &message) {
  show("Error: " + message, true);
}

void Screen::show(const std::string &line, const bool is_urgent) {
  if (!speaks)
    return;
  std::string text = line + '\n';
  // A message may quote the user's text, which must not steer the terminal.
  std::ranges::replace_if(
      text, [](const unsigned char c) { return c < ' ' && c != '\n' && c != '\t'; }, '?');
  if (is_urgent || !quiet) {
    std::FILE *stream = is_urgent ? stderr : stdout;
    std::fputs(text.c_str(), stream);
    std::fflush(stream);
  }
  unlogged += text;
  try {
    if (log) {
      log->append(unlogged);
      unlogged.clear();
    }
  } catch (const RunError &) {
    // The next line tries again.
  }
}

} // namespace adelm
