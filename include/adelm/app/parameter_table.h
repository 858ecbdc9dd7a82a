#pragma once

#include <adelm/app/binder.h>
#include <adelm/app/parameter_file.h>

#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace adelm {

struct Parameter {
  /// Empty at the top level.
  std::string section;
  std::string key;
  Binding binding;
  std::string help;
  Value value;
  /// Empty while the default holds.
  std::optional<Origin> origin = {};

  std::string path() const { return section.empty() ? key : section + '/' + key; }
};

struct Section {
  std::string name;
  std::string help;
  /// Set for a family: a section whose subsections the user names. It declares one of them.
  std::function<void(const std::string &name)> declare_member = {};
  /// Its parameters are a run of the table's.
  std::size_t first = 0;
  std::size_t n_parameters = 0;
};

/// The declared parameters, with the text that each was given and where.
class ParameterTable {
public:
  /// Starts the section that later parameters belong to.
  void enter(const std::string &name, const std::string &help);
  /// The names of its members are those of formulas, so their letter case matters.
  void enter_family(const std::string &name, const std::string &help,
                    const std::function<void(const std::string &)> &declare_member);
  void add(const std::string &key, Binding binding, const std::string &help);

  /// Throws InputError for a name that was not declared.
  void assign(const Statement &statement);

  /// Converts each text into its variable, in the order of declaration.
  void store_all();

  Parameter &at(const std::string &section, const std::string &key);

  /// Puts file and line before a message that starts with the name of a parameter or a section.
  std::string locate(const std::string &message) const;

  void warn(const std::string &message);

  const std::vector<Section> &sections() const { return declared_sections; }
  const std::vector<Parameter> &parameters() const { return declared_parameters; }
  std::span<const Parameter> parameters_of(const Section &section) const {
    return std::span(declared_parameters).subspan(section.first, section.n_parameters);
  }
  const std::vector<std::string> &warnings() const { return collected_warnings; }

private:
  /// Declares it, if it is a new member of a family. Throws InputError if there is none.
  const Section &find_section(const std::string &typed, const Origin &origin);
  const Section &find_member(std::size_t family, const std::string &name, const Origin &origin);
  bool names_section(const std::string &name) const;
  [[noreturn]] void refuse_section(const std::string &name, const Origin &origin) const;
  [[noreturn]] void refuse_key(const Section &section, const std::string &key,
                               const Statement &statement) const;

  std::vector<Section> declared_sections;
  std::map<std::string, std::size_t> section_index;
  std::vector<Parameter> declared_parameters;
  std::vector<std::string> collected_warnings;
};

} // namespace adelm
