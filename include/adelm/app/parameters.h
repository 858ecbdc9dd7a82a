#pragma once

#include <adelm/app/parameter_table.h>
#include <adelm/output/output_settings.h>
#include <adelm/problem.h>
#include <adelm/settings.h>

#include <deque>

namespace adelm {

/// Empty or zero is off.
struct CheckpointSettings {
  std::optional<std::int64_t> steps_between;
  std::optional<double> wall_time_between = 900;
  std::optional<double> wall_time_limit;
};

/// All that a parameter file can say.
class Parameters {
public:
  Parameters();
  Parameters(const Parameters &) = delete;
  Parameters &operator=(const Parameters &) = delete;

  /// Takes the values of a file, then those of "Section/Key=value" texts. Throws InputError.
  /// The ranges of the problem and its settings are left for the solver to check.
  void read(const std::string &path, const std::vector<std::string> &overrides,
            const TextReader &reader);

  Problem problem;
  Settings settings;
  OutputSettings output;
  CheckpointSettings checkpoint;

  ParameterTable table;
  /// The parameter file, those that it includes, and those that it names.
  std::vector<std::string> input_files;

private:
  enum class CoordinateSystem { cartesian };

  struct FieldSection {
    std::string name;
    Field *field = nullptr;
    Expression expression = {};
    CoordinateSystem coordinate_system = CoordinateSystem::cartesian;
    DataFiles data = {};
    Plugin plugin = {};
  };

  void declare_top_level();
  void declare_domain();
  void declare_fields();
  void declare_field(const std::string &name, Field &field, const std::string &help);
  void declare_named_data();
  void declare_method();
  void declare_energy_control();
  void declare_output();

  void define_field(FieldSection &section);
  /// A formula with the constants and variable names of a field's subsection.
  Expression formula_beside(const Field &field, const std::string &text) const;
  void check_grid() const;
  void check_output() const;

  Binder::Constants constants;
  Binder bind{constants, problem.dimension};
  std::deque<FieldSection> field_sections;
  Field exact_solution;
  std::string transfer_coefficient;
};

} // namespace adelm
