#include <adelm/app/parameters.h>

#include <adelm/errors.h>
#include <adelm/output/file_names.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace adelm {

namespace {

constexpr double output_count_limit = 1e7;
/// A record of solution.nc stays below the 4 GB that its format allows, and its axes in memory.
constexpr double grid_point_limit = 5e8;
constexpr int grid_side_limit = 10'000'000;

template <typename Number>
void check_schedule(const std::string &key, const std::optional<Number> &value) {
  if (value.value_or(0) < 0)
    throw InputError(fmt::format("Checkpoint/{}: must be positive, or 'off'.", key));
}

} // namespace

void Parameters::read(const std::string &path, const std::vector<std::string> &overrides,
                      const TextReader &reader) {
  const auto read_and_note = [&](const std::string &file) {
    input_files.push_back(file);
    return reader(file);
  };
  bool is_empty = true;
  parse_parameter_file(path, read_and_note, [&](const Statement &statement) {
    table.assign(statement);
    is_empty = is_empty && !statement.value;
  });
  if (is_empty && overrides.empty())
    throw InputError(fmt::format("'{}' is empty: it sets no parameter.", path));
  if (is_empty)
    table.warn(path + " sets no parameter.");
  for (const std::string &text : overrides)
    table.assign(parse_override(text));

  table.store_all();
  for (FieldSection &section : field_sections)
    define_field(section);
  if (!transfer_coefficient.empty())
    problem.transfer_coefficient = formula_beside(problem.boundary_flux, transfer_coefficient);
  for (PointSource &point : problem.point_sources)
    point.rate = formula_beside(problem.source, std::get<Expression>(point.rate.definition).text);
  if (!std::holds_alternative<std::monostate>(exact_solution.definition))
    problem.exact_solution = exact_solution;

  output.directory = with_home(output.directory);
  input_files.insert(input_files.end(), {problem.domain.mesh_file, output.sample_points_file});
  std::erase(input_files, "");
  check_output();
  check_grid();

  for (const char *corner : {"Lower corner", "Upper corner"})
    if (problem.domain.cut_to_corners && Binder::means_unset(table.at("Domain", corner).value.text))
      throw InputError(fmt::format(
          "Domain/{}: is missing. The shape `data` is cut by both corners, or by none.", corner));

  const Parameter &mesh_file = table.at("Domain", "Mesh file");
  if (!mesh_file.value.text.empty() && !table.at("Domain", "Shape").origin)
    table.warn(table.locate("Domain/Mesh file is ignored unless Domain/Shape = file."));
}

void Parameters::define_field(FieldSection &section) {
  Parameter *const expression = &table.at(section.name, "Function expression");
  Parameter *const data = &table.at(section.name, "Data file");
  std::vector<Parameter *> given = {expression, data, &table.at(section.name, "Plugin")};
  std::erase_if(given, [](const Parameter *parameter) { return parameter->value.text.empty(); });

  // A definition on the command line displaces one of another kind in the file.
  const auto overrides = [](const Parameter *parameter) {
    return parameter->origin && parameter->origin->is_command_line();
  };
  if (std::ranges::any_of(given, overrides)) {
    for (Parameter *parameter : given)
      if (!overrides(parameter))
        parameter->value.text.clear();
    std::erase_if(given, std::not_fn(overrides));
  }
  if (given.size() > 1)
    throw InputError(fmt::format("{}: this field also has a {} ({}). Give only one of them.",
                                 given[1]->path(), given[0]->key,
                                 given[0]->origin.value_or(Origin{}).text()));
  if (given.empty() && section.name.starts_with("Data/"))
    throw InputError(section.name + ": needs a Function expression, a Data file or a Plugin.");
  if (given.empty())
    return;
  if (given[0] == expression) {
    section.field->definition = section.expression;
  } else if (given[0] == data) {
    section.field->definition = section.data;
    input_files.insert(input_files.end(), section.data.paths.begin(), section.data.paths.end());
    input_files.push_back(section.data.grid_file);
  } else {
    section.field->definition = section.plugin;
  }
}

Expression Parameters::formula_beside(const Field &field, const std::string &text) const {
  Expression expression =
      std::ranges::find(field_sections, &field, &FieldSection::field)->expression;
  expression.text = text;
  return expression;
}

void Parameters::check_grid() const {
  const auto file = std::filesystem::path(output.directory) / file_names::grid;
  for (const std::string &input : input_files)
    if (std::error_code ignored; !output.grid.empty() && equivalent(file, input, ignored))
      throw InputError(fmt::format("Output/Grid: the results would replace the input file '{}'. "
                                   "Rename it, or choose another directory.",
                                   file.string()));
  double n_points = 1;
  for (const int n : output.grid)
    if ((n_points *= n) > grid_point_limit || n > grid_side_limit)
      throw InputError(fmt::format("Output/Grid: the limit is {:g} cells, and {} in one direction.",
                                   grid_point_limit, grid_side_limit));
}

void Parameters::check_output() const {
  if (output.directory.empty())
    throw InputError("Output directory: needs a name; '.' is the working directory.");
  if (output.interval < 0)
    throw InputError("Output/Interval: must not be negative.");
  const double span = problem.end_time - problem.start_time;
  if (output.interval > 0 && span / output.interval > output_count_limit)
    throw InputError(fmt::format("Output/Interval: gives {:.3g} output times; the limit is {:g}.",
                                 span / output.interval, output_count_limit));
  if (output.interval > 0 &&
      output.interval < 1e-14 * std::max(std::abs(problem.start_time), std::abs(problem.end_time)))
    throw InputError("Output/Interval: is lost to rounding at times this large.");
  check_schedule("Steps between", checkpoint.steps_between);
  check_schedule("Wall time between", checkpoint.wall_time_between);
  check_schedule("Wall time limit", checkpoint.wall_time_limit);
}

} // namespace adelm
