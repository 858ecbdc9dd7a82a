#include <adelm/app/parameter_listing.h>

#include <adelm/app/words.h>
#include <adelm/input/cells.h>
#include <adelm/output/file_names.h>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <algorithm>

namespace adelm {

namespace {

constexpr std::size_t page_width = 100;

std::string as_comment(std::string_view text, const std::string &indent) {
  const std::size_t width = page_width - indent.size() - 2;
  std::string lines;
  while (!text.empty()) {
    const std::string_view line =
        text.size() <= width ? text : text.substr(0, text.rfind(' ', width));
    lines += fmt::format("{}# {}\n", indent, line);
    text.remove_prefix(std::min(line.size() + 1, text.size()));
  }
  return lines;
}

std::string escaped(const std::string &value) {
  const std::string text = words::replaced(value, "#", "\\#");
  // At the end of a line, a backslash would continue it and a blank would be lost.
  return text.ends_with('\\') || trimmed(text) != text ? words::in_quotes(text) : text;
}

std::string as_statements(const std::span<const Parameter> parameters, const std::string &indent) {
  std::string text;
  for (const Parameter &parameter : parameters)
    text += fmt::format("{}{}{}set {} ={}{}\n", as_comment(parameter.help, indent), indent,
                        parameter.binding.default_is_weaker && !parameter.origin ? "# " : "",
                        parameter.key, parameter.value.text.empty() ? "" : " ",
                        escaped(parameter.value.text));
  return text;
}

std::string table_row(const Parameter &parameter) {
  const std::string &standard = parameter.binding.default_text;
  return fmt::format("| `{}` | {} | {} | {} |\n", parameter.key, parameter.binding.form,
                     standard.empty() ? "" : '`' + standard + '`', parameter.help);
}

constexpr const char *table_head = "\n| Key | Value | Default | Meaning |\n|---|---|---|---|\n";

constexpr const char *introduction = R"(# Parameters

This page is the output of `adelm --print-parameters=markdown`.

## Syntax

    # A comment. Write \# for the character itself.
    include common.prm
    set End time = 2*pi
    subsection Initial value
      set Function expression = exp(-(x^2 + y^2) \
                                    / 0.01)
    end

- The syntax is deal.II's. Letter case and extra blanks in keys and choices do not matter, nor does
  the file's encoding or its kind of line end.
- Any number may be a constant expression. The decimal mark is a point.
- Input paths are relative to the file that names them. `Output directory` and paths given with
  `--set "Section/Key=value"` are relative to the working directory.
- A path may stand in double quotes, with any that it holds doubled. Where an input path leads to
  no file, its backslashes are taken for slashes.
- Of a key that is set twice the later value holds, with a warning. `--set` beats the file.
- A file and what it includes may hold 16 MB each, with `include` nested 64 deep.
)";

} // namespace

std::string list_as_prm(const ParameterTable &table) {
  std::string text = fmt::format("# {}\n", file_names::signature);
  for (const Section &section : table.sections()) {
    const std::string &name = section.name;
    if (name.find('/') != name.npos)
      continue;
    text += as_comment(section.help, "") + (name.empty() ? "" : "subsection " + name) + '\n';
    text += as_statements(table.parameters_of(section), name.empty() ? "" : "  ");
    for (const Section &member : table.sections())
      if (member.name.starts_with(name + '/'))
        text += fmt::format("  subsection {}\n{}  end\n", member.name.substr(name.size() + 1),
                            as_statements(table.parameters_of(member), "    "));
    text += name.empty() ? "\n" : "end\n\n";
  }
  text.pop_back();
  return text;
}

std::string list_as_json(const ParameterTable &table) {
  nlohmann::ordered_json tree;
  for (const Parameter &parameter : table.parameters())
    (parameter.section.empty() ? tree : tree[parameter.section])[parameter.key] = {
        {"default_value", parameter.binding.default_text},
        {"form", parameter.binding.form},
        {"documentation", parameter.help}};
  return tree.dump(2) + '\n';
}

std::string list_as_markdown(const ParameterTable &table) {
  std::string text = introduction;
  // A row that several sections share is printed once.
  std::map<std::string, std::string> home_of_row;
  for (const Section &section : table.sections()) {
    const std::string &name = section.name;
    std::string rows, shared_with;
    for (const Parameter &parameter : table.parameters_of(section)) {
      const auto [home, is_new] = home_of_row.emplace(table_row(parameter), name);
      if (is_new)
        rows += home->first;
      else
        shared_with = home->second;
    }
    text += fmt::format("\n## {}\n\n{}\n", name.empty() ? "Top level" : name, section.help);
    if (!shared_with.empty())
      text +=
          fmt::format("It has the keys of `{}`{}\n", shared_with, rows.empty() ? "." : ", and:");
    if (!rows.empty())
      text += table_head + rows;
  }
  return text;
}

} // namespace adelm
