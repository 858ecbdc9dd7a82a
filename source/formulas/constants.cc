#include <adelm/formulas/constants.h>

#include <adelm/errors.h>
#include <adelm/formulas/expression_parser.h>
#include <adelm/formulas/expression_tokens.h>
#include <adelm/input/cells.h>

#include <fmt/format.h>

#include <cmath>
#include <set>

namespace adelm {

namespace {

/// Splits at the commas outside parentheses. One that a digit follows starts no definition: it
/// stays, and the parser explains it.
std::vector<std::string_view> definitions(const std::string_view text) {
  std::vector<std::string_view> parts;
  std::size_t start = 0;
  int depth = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    depth += text[i] == '(' ? 1 : text[i] == ')' ? -1 : 0;
    if (text[i] == ',' && depth == 0 && !(i + 1 < text.size() && is_digit(text[i + 1]))) {
      parts.push_back(trimmed(text.substr(start, i - start)));
      start = i + 1;
    }
  }
  parts.push_back(trimmed(text.substr(start)));
  return parts;
}

} // namespace

double evaluate_constant(const std::string &text, const std::map<std::string, double> &constants) {
  const ExpressionGraph graph = parse_expression(text, {constants});
  if (graph.outputs.size() != 1)
    throw InputError(fmt::format("\"{}\" must be one number, without \";\".", excerpt(text)));
  const double value = graph.nodes[graph.outputs[0]].value;
  if (!std::isfinite(value))
    throw InputError(fmt::format("the value of \"{}\" is not finite.", excerpt(text)));
  return value;
}

std::map<std::string, double> parse_constants(const std::string &text,
                                              std::map<std::string, double> known) {
  std::set<std::string> defined;
  for (const std::string_view definition : definitions(text)) {
    if (definition.empty())
      continue;
    const std::size_t equals = definition.find('=');
    const std::string name(trimmed(definition.substr(0, equals)));
    if (equals == std::string_view::npos || !is_name(name))
      throw InputError(fmt::format("\"{}\" must have the form name=value, with a name of letters, "
                                   "digits and underscores that starts with no digit.",
                                   excerpt(definition)));
    if (!defined.insert(name).second)
      throw InputError(fmt::format("the constant \"{}\" is defined twice.", excerpt(name)));
    try {
      const double value =
          evaluate_constant(std::string(trimmed(definition.substr(equals + 1))), known);
      known[name] = value;
    } catch (const InputError &error) {
      throw InputError(fmt::format("in the constant \"{}\", {}", excerpt(name), error.what()));
    }
  }
  return known;
}

} // namespace adelm
