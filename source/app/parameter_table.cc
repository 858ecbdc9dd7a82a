#include <adelm/app/parameter_table.h>

#include <adelm/app/words.h>
#include <adelm/errors.h>
#include <adelm/input/suggestion.h>

#include <fmt/format.h>

#include <algorithm>
#include <cctype>

namespace adelm {

namespace {

constexpr std::size_t warning_limit = 100;

/// Drops the subsection Function, in which deal.II and ASPECT keep the keys of a formula.
std::string comparable(const std::string &path) {
  return words::replaced(words::folded(path) + '/', "/function/", "/");
}

/// Whether a name that was declared is the one that comparable() gave.
bool matches(const std::string &declared, const std::string &typed) {
  return declared.size() + 1 == typed.size() && comparable(declared) == typed;
}

bool starts_with_name(const std::string &message, const std::string &name) {
  return message.starts_with(name) &&
         std::isalpha(static_cast<unsigned char>(message[name.size()])) == 0;
}

} // namespace

void ParameterTable::enter(const std::string &name, const std::string &help) {
  declared_sections.push_back({name, help});
}

void ParameterTable::add(const std::string &key, Binding binding, const std::string &help) {
  Value value{binding.default_text};
  declared_parameters.push_back(
      {declared_sections.back().name, key, std::move(binding), help, std::move(value)});
}

void ParameterTable::assign(const Statement &statement) {
  if (!statement.value)
    return check_section(statement.path, statement.origin);
  const std::string typed = comparable(statement.path);
  const auto found = std::ranges::find_if(declared_parameters, [&](const Parameter &parameter) {
    return typed.size() > parameter.key.size() + parameter.section.size() &&
           matches(parameter.path(), typed);
  });
  if (found == declared_parameters.end())
    refuse_key(statement);
  if (found->origin && !statement.origin.is_command_line())
    warn(fmt::format("{}: {} was already set in {}. The later value holds.",
                     statement.origin.text(), found->path(), found->origin->text()));
  found->value = {*statement.value, std::filesystem::path(statement.origin.file).parent_path()};
  found->origin = statement.origin;
}

void ParameterTable::check_section(const std::string &name, const Origin &origin) const {
  const std::string typed = comparable(name);
  const std::string innermost = name.substr(name.rfind('/') + 1);
  std::vector<std::string> names;
  std::string hint;
  for (const Section &section : declared_sections)
    if (!section.name.empty()) {
      if (matches(section.name, typed))
        return;
      if (innermost != name && matches(section.name, comparable(innermost)))
        hint = " Is an 'end' missing above?";
      names.push_back(section.name);
    }
  if (hint.empty())
    hint = did_you_mean(name, names);
  if (hint.empty())
    hint = fmt::format(" The subsections are: {}.", words::joined(names, ", "));
  throw InputError(
      fmt::format("{}: there is no subsection {}.{}", origin.text(), words::cited(name), hint));
}

void ParameterTable::refuse_key(const Statement &statement) const {
  const std::size_t slash = statement.path.rfind('/');
  const std::string key = statement.path.substr(slash + 1);
  const std::string section = slash == std::string::npos ? "" : statement.path.substr(0, slash);
  if (slash != std::string::npos)
    check_section(section, statement.origin);

  const std::string typed_key = comparable(key), typed_section = comparable(section);
  std::vector<std::string> neighbours, homes;
  for (const Parameter &parameter : declared_parameters)
    if (matches(parameter.section, typed_section))
      neighbours.push_back(parameter.key);
    else if (matches(parameter.key, typed_key))
      homes.push_back(parameter.section.empty() ? "the top level"
                                                : "subsection " + parameter.section);
  std::string hint = homes.empty()
                         ? did_you_mean(key, neighbours)
                         : fmt::format(" It belongs to {}.", words::joined(homes, " or "));
  if (hint.empty())
    hint = fmt::format(" The keys here are: {}.", words::joined(neighbours, ", "));
  throw InputError(fmt::format("{}: there is no parameter {}.{}", statement.origin.text(),
                               words::cited(statement.path), hint));
}

void ParameterTable::store_all() {
  for (Parameter &parameter : declared_parameters)
    // An empty default may stand for one that depends on other parameters.
    if (parameter.origin || parameter.value.text.empty())
      try {
        parameter.binding.store(parameter.value);
      } catch (const InputError &error) {
        throw InputError(parameter.path() + ": " + error.what());
      }
}

Parameter &ParameterTable::at(const std::string &section, const std::string &key) {
  return *std::ranges::find_if(declared_parameters, [&](const Parameter &parameter) {
    return parameter.section == section && parameter.key == key;
  });
}

std::string ParameterTable::locate(const std::string &message) const {
  const auto first_set = [&](const auto &is_meant) -> const Parameter * {
    for (const Parameter &parameter : declared_parameters)
      if (parameter.origin && is_meant(parameter))
        return &parameter;
    return nullptr;
  };
  const Parameter *culprit =
      first_set([&](const Parameter &each) { return starts_with_name(message, each.path()); });
  // A default may clash with a value that was set, and a field has no single key.
  if (culprit == nullptr)
    culprit = first_set([&](const Parameter &each) {
      return !each.section.empty() && message.find(each.path()) != message.npos;
    });
  if (culprit == nullptr)
    culprit = first_set([&](const Parameter &each) {
      return !each.section.empty() && !each.value.text.empty() &&
             starts_with_name(message, each.section);
    });
  return culprit != nullptr ? culprit->origin->text() + ": " + message : message;
}

void ParameterTable::warn(const std::string &message) {
  if (collected_warnings.size() < warning_limit)
    collected_warnings.push_back(message);
}

} // namespace adelm
