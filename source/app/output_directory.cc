#include <adelm/app/output_directory.h>

#include <adelm/errors.h>
#include <adelm/output/file_names.h>
#include <adelm/output/frames.h>

#include <fmt/format.h>

#include <algorithm>

namespace adelm {

namespace fs = std::filesystem;

namespace {

struct Result {
  const char *name;
  /// What its first lines hold if a run wrote it.
  const char *mark;
};

constexpr Result results[] = {{file_names::summary, "\"program\": \"adelm"},
                              {file_names::statistics, "step,time,step_size,cells,"},
                              {file_names::samples, "time,x,"},
                              {file_names::frame_index, file_names::signature},
                              {file_names::report, file_names::signature},
                              {file_names::used_input, file_names::signature},
                              {file_names::spare_used_input, file_names::signature},
                              {file_names::log, file_names::signature}};

bool is_taken(const fs::path &path) {
  std::error_code ignored;
  return fs::exists(fs::symlink_status(path, ignored));
}

} // namespace

OutputDirectory::OutputDirectory(fs::path path, std::vector<std::string> input_files)
    : path(std::move(path)), input_files(std::move(input_files)) {
  for (const auto &[name, mark] : results)
    if (!std::string_view(name).ends_with(".prm") && is_input(name))
      throw InputError(fmt::format("Output directory: the results would replace the input file "
                                   "'{}'. Rename it, or choose another directory.",
                                   (this->path / name).string()));
}

bool OutputDirectory::is_input(const std::string &name) const {
  return is_taken(path / name) && std::ranges::any_of(input_files, [&](const std::string &input) {
           std::error_code ignored;
           return fs::equivalent(input, path / name, ignored);
         });
}

bool OutputDirectory::is_ours(const std::string &name) const {
  if (std::error_code ignored; !fs::is_regular_file(path / name, ignored))
    return false;
  if (name == file_names::original_input)
    return is_ours(file_names::log);
  const std::string start = file_content(path / name, 256);
  if (name == file_names::grid)
    return start.starts_with("CDF") && start.find(file_names::signature) != start.npos;
  return start.empty() ||
         start.find(std::ranges::find(results, name, &Result::name)->mark) != start.npos;
}

void OutputDirectory::set_aside(const std::string &name, Screen &screen) const {
  const fs::path spare = adelm::set_aside(path / name);
  screen.warn(fmt::format("'{}' is not a result of adelm, and was renamed to '{}'.",
                          (path / name).string(), spare.string()));
}

void OutputDirectory::clear(Screen &screen) const {
  const auto make_way = [&](const std::string &name) {
    if (!is_taken(path / name) || is_input(name))
      return;
    if (is_ours(name))
      fs::remove(path / name);
    else
      set_aside(name, screen);
  };
  if (!is_input(file_names::used_input))
    make_way(file_names::original_input);
  for (const Result &result : results)
    make_way(result.name);
  // Another file of this name is in the way only of a run that writes a grid.
  if (!is_input(file_names::grid) && is_ours(file_names::grid))
    fs::remove(path / file_names::grid);
  for (const char *name : {file_names::frames, file_names::checkpoints})
    if (std::error_code ignored; is_taken(path / name) && !fs::is_directory(path / name, ignored))
      set_aside(name, screen);
  remove_frames(path, 0);
}

void OutputDirectory::keep_input(const std::string &as_given, const std::string &as_used,
                                 Screen &screen) const {
  const bool reads_used_input = is_input(file_names::used_input);
  if (!is_input(file_names::original_input) &&
      !(reads_used_input && is_taken(path / file_names::original_input)))
    replace_file(path / file_names::original_input, as_given);
  if (!reads_used_input)
    return replace_file(path / file_names::used_input, as_used);
  if (file_content(path / file_names::used_input) == as_used ||
      is_input(file_names::spare_used_input))
    return;
  replace_file(path / file_names::spare_used_input, as_used);
  screen.say(fmt::format("The run reads {}, so the values that it uses are in {}.",
                         file_names::used_input, file_names::spare_used_input));
}

} // namespace adelm
