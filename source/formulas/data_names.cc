#include <adelm/formulas/data_names.h>

#include <adelm/errors.h>
#include <adelm/formulas/expression_tokens.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>

namespace adelm {

namespace {

constexpr std::string_view directions = "xyz";

/// Empty if the name belongs to no field.
std::string key_of(const std::string &name, const FieldContext &context) {
  if (context.named_fields.contains(name))
    return name;
  const std::size_t n = name.size();
  const bool has_suffix = n > 2 && name[n - 2] == '_' && directions.find(name[n - 1]) != name.npos;
  return has_suffix && context.named_fields.contains(name.substr(0, n - 2)) ? name.substr(0, n - 2)
                                                                            : "";
}

std::vector<std::string> names_of_components(const std::string &key, const int n_components) {
  if (n_components == 1)
    return {key};
  std::vector<std::string> names;
  for (const char direction : directions.substr(0, n_components))
    names.push_back(key + '_' + direction);
  return names;
}

} // namespace

std::vector<std::string> fields_used(const Expression &expression, const FieldContext &context) {
  std::vector<std::string> keys;
  std::set<std::string> seen = {""};
  try {
    for (Tokens tokens(expression.text); tokens.peek().kind != Token::Kind::end;) {
      const Token token = tokens.next();
      if (token.kind != Token::Kind::name || tokens.peek().text == "(")
        continue;
      const std::string name(token.text);
      if (const std::string key = key_of(name, context);
          !expression.constants.contains(name) && seen.insert(key).second)
        keys.push_back(key);
    }
  } catch (const InputError &) {
    // The parser meets the same fault, and reports it.
  }
  return keys;
}

std::optional<ExpressionGraph::Input> find_data(const std::string &name,
                                                const FieldContext &context) {
  const std::string key = key_of(name, context);
  if (key.empty())
    return std::nullopt;
  const std::shared_ptr<Evaluator> &field = context.named_fields.at(key);
  if (!field)
    throw InputError(" A field cannot be defined by itself, nor by data that uses it.");
  const int n = field->n_components();
  if (n > std::ssize(directions))
    throw InputError(fmt::format(" Named data has at most three components, and \"{}\" has {}. "
                                 "Choose some with Data variables.",
                                 key, n));
  if (n == 1 && context.dimension == 1 && name == key + "_x")
    return ExpressionGraph::Input{field, 0};
  const std::vector<std::string> names = names_of_components(key, n);
  const auto found = std::ranges::find(names, name);
  if (found == names.end())
    throw InputError(fmt::format(" The data has {} component{}: {}.", n, n == 1 ? "" : "s",
                                 fmt::join(names, ", ")));
  return ExpressionGraph::Input{field, static_cast<int>(found - names.begin())};
}

std::vector<std::string> data_names(const FieldContext &context) {
  std::vector<std::string> names;
  for (const auto &[key, field] : context.named_fields) {
    // One that is not read yet may be either a number or a vector.
    if (!field)
      names.push_back(key);
    std::ranges::copy(names_of_components(key, field ? field->n_components() : context.dimension),
                      std::back_inserter(names));
  }
  return names;
}

} // namespace adelm
