#include <adelm/app/parameter_table.h>

#include <adelm/app/words.h>
#include <adelm/errors.h>
#include <adelm/formulas/expression_tokens.h>
#include <adelm/input/cells.h>
#include <adelm/input/suggestion.h>

#include <fmt/format.h>

#include <algorithm>

namespace adelm {

namespace {

constexpr std::size_t warning_limit = 100;
constexpr std::size_t section_limit = 10000;
constexpr const char *missing_end_hint = " Is an 'end' missing above?";

bool is_member(const Section &section) {
  return section.name.find('/') != std::string::npos;
}

/// Drops the subsection Function, in which deal.II and ASPECT keep the keys of a formula.
std::string comparable(const std::string &path) {
  return words::replaced(words::folded(path) + '/', "/function/", "/");
}

/// Whether a name that was declared is the one that comparable() gave.
bool matches(const std::string &declared, const std::string &typed) {
  return declared.size() + 1 == typed.size() && comparable(declared) == typed;
}

bool starts_with_name(const std::string &message, const std::string &name) {
  return message.starts_with(name) && !is_name(std::string{'a', message[name.size()]});
}

} // namespace

void ParameterTable::enter(const std::string &name, const std::string &help) {
  section_index[name] = declared_sections.size();
  declared_sections.push_back({.name = name, .help = help, .first = declared_parameters.size()});
}

void ParameterTable::enter_family(const std::string &name, const std::string &help,
                                  const std::function<void(const std::string &)> &declare_member) {
  enter(name, help);
  declared_sections.back().declare_member = declare_member;
}

void ParameterTable::add(const std::string &key, Binding binding, const std::string &help) {
  Value value{binding.default_text};
  ++declared_sections.back().n_parameters;
  declared_parameters.push_back(
      {declared_sections.back().name, key, std::move(binding), help, std::move(value)});
}

void ParameterTable::assign(const Statement &statement) {
  if (!statement.value) {
    find_section(statement.path, statement.origin);
    return;
  }
  const std::size_t slash = statement.path.rfind('/');
  const Section &section = slash == std::string::npos
                               ? declared_sections.front()
                               : find_section(statement.path.substr(0, slash), statement.origin);
  const std::string key = statement.path.substr(slash + 1);
  const std::string typed = comparable(key);
  const auto keys = std::span(declared_parameters).subspan(section.first, section.n_parameters);
  const auto found = std::ranges::find_if(
      keys, [&](const Parameter &parameter) { return matches(parameter.key, typed); });
  if (found == keys.end())
    refuse_key(section, key, statement);
  if (found->origin && !statement.origin.is_command_line())
    warn(fmt::format("{}: {} was already set in {}. The later value holds.",
                     statement.origin.text(), found->path(), found->origin->text()));
  found->value = {*statement.value, std::filesystem::path(statement.origin.file).parent_path()};
  found->origin = statement.origin;
}

const Section &ParameterTable::find_section(const std::string &typed, const Origin &origin) {
  const std::size_t slash = std::min(typed.find('/'), typed.size());
  const std::string whole = comparable(typed), outermost = comparable(typed.substr(0, slash));
  // The members of families come last, and have a slash in their names.
  for (std::size_t i = 1; i < declared_sections.size() && !is_member(declared_sections[i]); ++i) {
    const Section &section = declared_sections[i];
    if (section.declare_member && slash < typed.size() && matches(section.name, outermost)) {
      const std::size_t end = std::min(typed.find('/', slash + 1), typed.size());
      if (comparable(typed.substr(end)) != "/")
        break;
      return find_member(i, std::string(trimmed(typed.substr(slash + 1, end - slash - 1))), origin);
    }
    if (matches(section.name, whole))
      return section;
  }
  refuse_section(typed, origin);
}

const Section &ParameterTable::find_member(const std::size_t family, const std::string &name,
                                           const Origin &origin) {
  const std::string path = declared_sections[family].name + '/' + name;
  if (!section_index.contains(path)) {
    if (!is_name(name))
      throw InputError(fmt::format("{}: the subsection {} needs a name that formulas can use: "
                                   "letters, digits and underscores, with no digit first.{}",
                                   origin.text(), words::cited(path),
                                   names_section(name) ? missing_end_hint : ""));
    if (declared_sections.size() >= section_limit)
      throw InputError(
          fmt::format("{}: the limit for subsections is {}.", origin.text(), section_limit));
    // Declaring moves the sections, and this function with them.
    const auto declare = declared_sections[family].declare_member;
    declare(name);
  }
  return declared_sections[section_index.at(path)];
}

bool ParameterTable::names_section(const std::string &name) const {
  return std::ranges::any_of(declared_sections, [typed = comparable(name)](const Section &section) {
    return !section.name.empty() && matches(section.name, typed);
  });
}

void ParameterTable::refuse_section(const std::string &name, const Origin &origin) const {
  const std::string innermost = name.substr(name.rfind('/') + 1);
  std::vector<std::string> names;
  for (const Section &section : declared_sections)
    if (!section.name.empty() && !is_member(section))
      names.push_back(section.name);
  std::string hint =
      innermost != name && names_section(innermost) ? missing_end_hint : did_you_mean(name, names);
  if (hint.empty())
    hint = fmt::format(" The subsections are: {}.", words::joined(names, ", "));
  throw InputError(
      fmt::format("{}: there is no subsection {}.{}", origin.text(), words::cited(name), hint));
}

void ParameterTable::refuse_key(const Section &section, const std::string &key,
                                const Statement &statement) const {
  const std::string typed_key = comparable(key);
  std::vector<std::string> neighbours, homes;
  for (const Section &other : declared_sections)
    for (const Parameter &parameter : parameters_of(other))
      if (&other == &section)
        neighbours.push_back(parameter.key);
      else if (!is_member(other) && matches(parameter.key, typed_key))
        homes.push_back(other.name.empty() ? "the top level" : "subsection " + other.name);
  std::string hint = homes.empty()
                         ? did_you_mean(key, neighbours)
                         : fmt::format(" It belongs to {}.", words::joined(homes, " or "));
  if (section.declare_member)
    hint = fmt::format(" {} holds a subsection for each name, and no keys.", section.name);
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
  const auto first =
      static_cast<std::ptrdiff_t>(declared_sections[section_index.at(section)].first);
  return *std::ranges::find(declared_parameters.begin() + first, declared_parameters.end(), key,
                            &Parameter::key);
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
