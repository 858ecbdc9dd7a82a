#pragma once

#include <adelm/app/binder.h>
#include <adelm/app/parameter_file.h>

#include <optional>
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
};

/// The declared parameters, with the text that each was given and where.
class ParameterTable {
public:
  /// Starts the section that later parameters belong to.
  void enter(const std::string &name, const std::string &help);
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
  const std::vector<std::string> &warnings() const { return collected_warnings; }

private:
  void check_section(const std::string &name, const Origin &origin) const;
  [[noreturn]] void refuse_key(const Statement &statement) const;

  std::vector<Section> declared_sections;
  std::vector<Parameter> declared_parameters;
  std::vector<std::string> collected_warnings;
};

} // namespace adelm
