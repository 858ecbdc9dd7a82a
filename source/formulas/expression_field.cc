#include <adelm/formulas/expression_field.h>

#include <adelm/errors.h>
#include <adelm/formulas/expression_enclosure.h>
#include <adelm/formulas/expression_parser.h>
#include <adelm/formulas/expression_program.h>
#include <adelm/formulas/expression_smoothness.h>
#include <adelm/formulas/expression_tokens.h>

#include <fmt/format.h>

namespace adelm {

namespace {

class ExpressionField final : public Evaluator {
public:
  explicit ExpressionField(const ExpressionGraph &graph)
      : at_one_time(graph, true), at_own_times(graph, false), known(graph.traits()) {
    for (const int output : graph.outputs)
      components.push_back(graph.part({output}));
  }

  int n_components() const override { return static_cast<int>(components.size()); }

  void evaluate(const Points &points, double *const *values) const override {
    (points.times == nullptr ? at_one_time : at_own_times).run(points, values);
  }

  Traits traits() const override { return known; }

  std::optional<Interval> range(const int component, const Region &region) const override {
    return enclose_expression(components[component], region, {}).value;
  }

  std::optional<Enclosure> enclose(const int component, const Region &region,
                                   const std::array<double, 4> &resolution) const override {
    return enclose_expression(components[component], region, resolution);
  }

  std::array<double, 4> narrowest(const int component, const Region &region) const override {
    return narrowest_bump(components[component], region);
  }

private:
  ExpressionProgram at_one_time;
  ExpressionProgram at_own_times;
  Traits known;
  std::vector<ExpressionGraph> components;
};

std::map<std::string, int> name_variables(std::vector<std::string> names,
                                          const FieldContext &context) {
  const int dimension = context.dimension;
  if (names.empty())
    for (int d = 0; d < dimension; ++d)
      names.emplace_back(1, "xyz"[d]);
  const int n_names = static_cast<int>(names.size());
  if (n_names != dimension && n_names != dimension + 1)
    throw InputError(fmt::format("Variable names lists {} names, but {}D needs {} for the "
                                 "coordinates, and may have one more for the time.",
                                 n_names, dimension, dimension));
  std::map<std::string, int> variables;
  for (int i = 0; i < n_names; ++i)
    if (!is_name(names[i]) ||
        !variables.emplace(names[i], i < dimension ? i : time_variable).second)
      throw InputError(fmt::format("\"{}\" in Variable names is no name, or is listed twice.",
                                   excerpt(names[i])));
  if (n_names == dimension)
    variables.emplace("t", time_variable);
  if (context.boundary_names)
    variables.emplace("id", id_variable);
  return variables;
}

} // namespace

std::shared_ptr<Evaluator> make_expression_field(const Expression &expression, const double factor,
                                                 const FieldContext &context) {
  Vocabulary vocabulary = {expression.constants,
                           name_variables(expression.variable_names, context)};
  if (context.boundary_names) {
    vocabulary.boundaries = *context.boundary_names;
    vocabulary.ids_of_boundary = context.ids_of_boundary;
  }
  const ExpressionGraph graph = parse_expression(expression.text, vocabulary, factor);
  check_n_components(static_cast<int>(graph.outputs.size()), context,
                     " Components are separated by \";\".");
  return std::make_shared<ExpressionField>(graph);
}

std::shared_ptr<Evaluator> make_constant_field(const double value, const int n_components) {
  GraphBuilder builder;
  return std::make_shared<ExpressionField>(
      builder.finish(std::vector<int>(n_components, builder.constant(value))));
}

} // namespace adelm
