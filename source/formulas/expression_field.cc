#include <adelm/formulas/expression_field.h>

#include <adelm/errors.h>
#include <adelm/formulas/data_names.h>
#include <adelm/formulas/expression_breaks.h>
#include <adelm/formulas/expression_enclosure.h>
#include <adelm/formulas/expression_parser.h>
#include <adelm/formulas/expression_program.h>
#include <adelm/formulas/expression_smoothness.h>
#include <adelm/formulas/expression_tokens.h>
#include <adelm/formulas/interval_arithmetic.h>
#include <adelm/formulas/search_allowance.h>

#include <fmt/format.h>

#include <algorithm>
#include <set>

namespace adelm {

namespace {

class ExpressionField final : public Evaluator {
public:
  /// What is known of its smoothness holds in the context's region.
  ExpressionField(const ExpressionGraph &graph, const FieldContext &context)
      : at_one_time(graph, true), at_own_times(graph, false), planes(graph, context.region),
        allowance(graph.nodes.size(), context), known(graph.traits()) {
    for (const int output : graph.outputs)
      components.push_back(graph.part({output}));
    known.continuous = planes.is_continuous();
    known.smooth_between_breaks = planes.is_smooth_between();
    const Region &domain = context.region;
    std::set<const Evaluator *> seen;
    for (const auto &[field, component] : graph.inputs) {
      has_bounds =
          has_bounds &&
          field->range(component,
                       {domain.lower, domain.lower, {domain.time.lower, domain.time.lower}});
      if (seen.insert(field.get()).second)
        data.push_back(field);
    }
  }

  int n_components() const override { return static_cast<int>(components.size()); }

  void evaluate(const Points &points, double *const *values) const override {
    (points.times == nullptr ? at_one_time : at_own_times).run(points, values);
  }

  Traits traits() const override { return known; }

  std::optional<Interval> range(const int component, const Region &region) const override {
    if (!has_bounds)
      return std::nullopt;
    return range_of_expression(components[component], region);
  }

  std::optional<Enclosure> enclose(const int component, const Region &region,
                                   const std::array<double, 4> &resolution) const override {
    if (!has_bounds)
      return std::nullopt;
    // These bounds hold for anything, and show nothing steep to look into.
    if (!allowance.take_box())
      return Enclosure{all_numbers, {all_numbers, all_numbers, all_numbers, all_numbers}};
    return enclose_expression(components[component], region, resolution);
  }

  std::array<double, 4> narrowest(const int component, const Region &region) const override {
    return narrowest_bump(components[component], region);
  }

  void hold(const Interval times) override {
    for (const auto &field : data)
      field->hold(times);
  }

  double horizon(const double start) const override {
    double end = all_numbers.upper;
    for (const auto &field : data)
      end = std::min(end, field->horizon(start));
    return end;
  }

  std::vector<double> kinks(const Interval times) const override {
    std::vector<double> all;
    for (const auto &field : data)
      all = united(all, field->kinks(times));
    return all;
  }

  std::vector<double> breaks(const int axis, const Region &region) const override {
    std::vector<double> all = planes.along(axis, region);
    for (const auto &field : data)
      all = united(all, field->breaks(axis, region));
    all.resize(std::min(all.size(), break_limit));
    return all;
  }

  const ExpressionGraph &formula(const int component) const { return components[component]; }

private:
  static std::vector<double> united(const std::vector<double> &a, const std::vector<double> &b) {
    std::vector<double> both;
    std::ranges::set_union(a, b, std::back_inserter(both));
    return both;
  }

  ExpressionProgram at_one_time;
  ExpressionProgram at_own_times;
  ExpressionBreaks planes;
  mutable SearchAllowance allowance;
  Traits known;
  std::vector<ExpressionGraph> components;
  /// Each field that is used, once.
  std::vector<std::shared_ptr<Evaluator>> data;
  bool has_bounds = true;
};

/// A formula is taken over term by term, so that all that is known of it stays known.
ExpressionGraph as_formula(const ExpressionGraph::Input &input) {
  if (const auto *const field = dynamic_cast<const ExpressionField *>(input.field.get()))
    return field->formula(input.component);
  // The fetching of its values is the business of whoever evaluates the velocity.
  if (input.field->is_distributed())
    throw InputError(
        " It is a field on the host's mesh, which only serves as the velocity itself.");
  GraphBuilder builder;
  return builder.finish({builder.data(input)});
}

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
  vocabulary.dimension = context.dimension;
  vocabulary.data_names = [&] { return data_names(context); };
  vocabulary.data = [&](const std::string &name) -> std::optional<ExpressionGraph> {
    if (const auto input = find_data(name, context))
      return as_formula(*input);
    return std::nullopt;
  };
  const ExpressionGraph graph = parse_expression(expression.text, vocabulary, factor);
  check_n_components(static_cast<int>(graph.outputs.size()), context,
                     " Components are separated by \";\".");
  return std::make_shared<ExpressionField>(graph, context);
}

std::shared_ptr<Evaluator> make_constant_field(const double value, const int n_components) {
  GraphBuilder builder;
  return std::make_shared<ExpressionField>(
      builder.finish(std::vector<int>(n_components, builder.constant(value))), FieldContext{});
}

} // namespace adelm
