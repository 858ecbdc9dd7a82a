#include <adelm/app/parameter_file.h>

#include <adelm/app/words.h>
#include <adelm/errors.h>
#include <adelm/input/cells.h>
#include <adelm/input/suggestion.h>

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <vector>

namespace adelm {

namespace {

constexpr std::size_t include_depth_limit = 64;
constexpr int include_count_limit = 10000;

[[noreturn]] void refuse(const Origin &origin, const std::string &cause) {
  throw InputError(origin.text() + ": " + cause);
}

struct Command {
  /// In lower case.
  std::string keyword;
  std::string_view argument;
};

Command split_command(const std::string_view line) {
  const std::size_t end =
      std::min({line.find_first_of(" \t\f\v"), line.find("\u00A0"), line.size()});
  return {lower_case(line.substr(0, end)), trimmed(line.substr(end))};
}

bool looks_like_statement(const std::string_view line) {
  const auto [keyword, argument] = split_command(line);
  return (keyword == "set" && argument.find('=') != argument.npos) ||
         (keyword == "end" && argument.empty()) ||
         ((keyword == "subsection" || keyword == "include") && !argument.empty());
}

std::string without_comment(const std::string_view line) {
  std::size_t end = line.find('#');
  while (end != line.npos && end > 0 && line[end - 1] == '\\')
    end = line.find('#', end + 1);
  return words::replaced(trimmed(line.substr(0, end)), "\\#", "#");
}

/// Gives the statements of a text without their comments, and with continued lines joined.
class Lines {
public:
  Lines(const std::string_view text, const std::string &file) : rest(text), position{file, 0} {}

  bool next(std::string &statement, Origin &origin) {
    statement.clear();
    bool is_continued = false;
    bool in_continued_comment = false;
    while (!rest.empty()) {
      const std::string_view line = take_line();
      std::string code = without_comment(line);
      // deal.II continues a comment too, but a statement must never vanish into one.
      if (!is_continued &&
          (code.empty() || (in_continued_comment && !looks_like_statement(code)))) {
        in_continued_comment = line.ends_with('\\');
        continue;
      }
      if (!is_continued)
        origin = position;
      else if (line.starts_with('#'))
        continue;
      else if (looks_like_statement(code))
        refuse(origin, fmt::format("a backslash continues this line, but line {} starts a new "
                                   "statement. Remove the backslash.",
                                   position.line));
      is_continued = code.ends_with('\\');
      if (is_continued)
        code.pop_back();
      statement += code;
      if (!is_continued)
        return true;
    }
    return is_continued;
  }

private:
  std::string_view take_line() {
    const std::string_view line = rest.substr(0, rest.find('\n'));
    rest.remove_prefix(std::min(line.size() + 1, rest.size()));
    ++position.line;
    return trimmed(line);
  }

  std::string_view rest;
  Origin position;
};

class Parser {
public:
  Parser(const TextReader &read, const std::function<void(const Statement &)> &handle)
      : read(read), handle(handle) {}

  void parse(const std::string &path, const std::string &text) {
    open_files.push_back(std::filesystem::path(path).lexically_normal());
    const std::size_t n_outer_sections = sections.size();
    Lines lines(text, path);
    Origin origin;
    for (std::string line; lines.next(line, origin);)
      if (!trimmed(line).empty())
        interpret(trimmed(line), origin, n_outer_sections);
    if (sections.size() > n_outer_sections)
      refuse(sections.back().origin,
             fmt::format("the subsection {} has no 'end'.", words::cited(sections.back().path)));
    open_files.pop_back();
  }

private:
  void interpret(const std::string_view line, const Origin &origin,
                 const std::size_t n_outer_sections) {
    const auto [keyword, argument] = split_command(line);
    if (keyword == "set") {
      const std::size_t equals = argument.find('=');
      if (equals == argument.npos || equals == 0)
        refuse(origin, fmt::format("expected 'set Key = value', not {}.", words::cited(line)));
      handle({path_of(trimmed(argument.substr(0, equals))),
              std::string(trimmed(argument.substr(equals + 1))), origin});
    } else if (keyword == "subsection") {
      sections.push_back({path_of(argument), std::nullopt, origin});
      handle(sections.back());
    } else if (keyword == "end") {
      if (!argument.empty())
        refuse(origin, fmt::format("'end' stands alone on its line, unlike in {}.{}",
                                   words::cited(line), missing_set_hint(line)));
      if (sections.size() == n_outer_sections)
        refuse(origin, "this 'end' closes no subsection.");
      sections.pop_back();
    } else if (keyword == "include") {
      include(argument, origin);
    } else {
      std::string hint = did_you_mean(keyword, {"set", "subsection", "end", "include"});
      refuse(origin, fmt::format("a line starts with set, subsection, end or include, unlike {}.{}",
                                 words::cited(line), hint.empty() ? missing_set_hint(line) : hint));
    }
  }

  static std::string missing_set_hint(const std::string_view line) {
    return line.find('=') == line.npos ? "" : " Is 'set' missing before it?";
  }

  std::string path_of(const std::string_view name) const {
    return (sections.empty() ? "" : sections.back().path + '/') + std::string(name);
  }

  void include(const std::string_view name, const Origin &origin) {
    if (name.empty())
      refuse(origin, "'include' needs the name of a file.");
    const auto path = resolve_path(std::filesystem::path(origin.file).parent_path(), name);
    if (std::ranges::count(open_files, path.lexically_normal()) > 0)
      refuse(origin, fmt::format("{} includes itself.", words::cited(name)));
    if (open_files.size() > include_depth_limit || ++n_includes > include_count_limit)
      refuse(origin, fmt::format("the limit for 'include' is {} files, nested {} deep.",
                                 include_count_limit, include_depth_limit));
    std::string text;
    try {
      text = read(path);
    } catch (const InputError &error) {
      refuse(origin, error.what());
    }
    if ((n_included_bytes += text.size()) > parameter_size_limit)
      refuse(origin, fmt::format("the included files exceed the limit of {} MB.",
                                 parameter_size_limit >> 20));
    parse(path, text);
  }

  const TextReader &read;
  const std::function<void(const Statement &)> &handle;
  std::vector<std::filesystem::path> open_files;
  std::vector<Statement> sections;
  int n_includes = 0;
  std::size_t n_included_bytes = 0;
};

} // namespace

std::string Origin::text() const {
  return is_command_line() ? "--set" : fmt::format("{}, line {}", file, line);
}

void parse_parameter_file(const std::string &path, const TextReader &read,
                          const std::function<void(const Statement &)> &handle) {
  Parser(read, handle).parse(path, read(path));
}

std::string with_home(std::string path) {
  if (const char *home = std::getenv("HOME"); home != nullptr && path.starts_with("~/"))
    path.replace(0, 1, home);
  return path;
}

std::filesystem::path resolve_path(const std::filesystem::path &directory,
                                   const std::string_view typed) {
  const std::string path = with_home(words::unquoted(typed));
  // As far as the path leads to something, its backslashes are part of the names.
  std::error_code ignored;
  for (std::size_t at = 0; (at = path.find('\\', at)) != path.npos; at = path.find('/', at))
    if (!std::filesystem::exists(directory / path.substr(0, path.find('/', at)), ignored))
      return directory / (path.substr(0, at) + words::replaced(path.substr(at), "\\", "/"));
  return directory / path;
}

Statement parse_override(const std::string_view text) {
  const std::size_t equals = text.find('=');
  if (equals == text.npos)
    refuse({}, fmt::format("expected \"Section/Key=value\", not {}.", words::cited(text)));
  std::string value(trimmed(text.substr(equals + 1)));
  std::ranges::replace_if(
      value, [](const unsigned char c) { return c < ' '; }, ' ');
  return {std::string(trimmed(text.substr(0, equals))), value, {}};
}

} // namespace adelm
