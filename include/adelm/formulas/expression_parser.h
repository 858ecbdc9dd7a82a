#pragma once

#include <adelm/formulas/expression_graph.h>

#include <functional>
#include <map>
#include <string>
#include <string_view>

namespace adelm {

/// What the names in a formula stand for, besides pi and the functions.
struct Vocabulary {
  const std::map<std::string, double> &constants;
  /// The number of each variable.
  std::map<std::string, int> variables = {};
  /// The id of each boundary.
  std::map<std::string, int> boundaries = {};
  /// As in FieldContext.
  std::function<std::vector<int>(const std::string &)> ids_of_boundary = {};
  /// The component of named data that a name stands for, as a formula, if there is one.
  /// It may throw InputError, with the advice for a name that is used wrongly.
  std::function<std::optional<ExpressionGraph>(const std::string &)> data = {};
  /// For suggestions.
  std::function<std::vector<std::string>()> data_names = {};
  int dimension = 3;
};

/// Reads components separated by ';', and multiplies each by a factor. Throws InputError.
ExpressionGraph parse_expression(std::string_view text, const Vocabulary &vocabulary,
                                 double factor = 1);

} // namespace adelm
