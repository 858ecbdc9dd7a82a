#include <adelm/formulas/expression_parser.h>

#include <adelm/errors.h>
#include <adelm/formulas/expression_functions.h>
#include <adelm/formulas/expression_tokens.h>
#include <adelm/input/suggestion.h>

#include <fmt/format.h>

#include <algorithm>
#include <numbers>
#include <optional>

namespace adelm {

namespace {

constexpr int deepest_nesting = 1000;
const char *const decimal_point_advice = " Write numbers with a decimal point, as in 1.5.";

enum Precedence { none, disjunction, conjunction, comparison, sum, product };

Precedence precedence_of(const Token &token) {
  static const std::map<std::string_view, Precedence> table = {
      {"||", disjunction}, {"|", disjunction}, {"&&", conjunction}, {"&", conjunction},
      {"<", comparison},   {"<=", comparison}, {">", comparison},   {">=", comparison},
      {"==", comparison},  {"!=", comparison}, {"+", sum},          {"-", sum},
      {"*", product},      {"/", product}};
  const auto entry = table.find(token.text);
  return entry == table.end() ? none : entry->second;
}

std::optional<double> built_in_constant(const std::string &name) {
  if (name == "pi" || name == "Pi" || name == "_pi")
    return std::numbers::pi;
  return name == "_e" ? std::optional(std::numbers::e) : std::nullopt;
}

template <typename Map>
void append_keys(const Map &map, std::vector<std::string> &keys) {
  for (const auto &entry : map)
    keys.push_back(entry.first);
}

/// Recursive descent. Each function reads one construct and returns its node.
class Parser {
public:
  Parser(const std::string_view text, const Vocabulary &vocabulary)
      : tokens(text), vocabulary(vocabulary), graph(vocabulary.dimension) {}

  ExpressionGraph components(const double factor) {
    if (tokens.peek().kind == Token::Kind::end)
      throw InputError("the formula is empty.");
    std::vector<int> outputs;
    do
      outputs.push_back(graph.make(Operation::multiply, conditional(), graph.constant(factor)));
    while (tokens.accept(";") && tokens.peek().kind != Token::Kind::end);
    if (tokens.peek().kind != Token::Kind::end)
      refuse_after_value("an operator");
    if (uses_id && shadowed_boundary)
      refuse_double_meaning(*shadowed_boundary, "a boundary");
    return graph.finish(outputs);
  }

private:
  int conditional() {
    const int condition = binary(disjunction);
    if (!tokens.accept("?"))
      return condition;
    const int if_true = nested(&Parser::conditional);
    expect(":");
    const int if_false = nested(&Parser::conditional);
    return graph.make(Operation::select, graph.is_nonzero(condition), if_true, if_false);
  }

  int binary(const int lowest) {
    int left = signed_power();
    for (bool after_inequality = false; precedence_of(tokens.peek()) >= lowest;) {
      const Token symbol = tokens.next();
      const bool is_inequality = symbol.text[0] == '<' || symbol.text[0] == '>';
      if (is_inequality && after_inequality)
        tokens.fail(symbol, "a chain of comparisons", " Write a<x && x<b for a<x<b.");
      after_inequality = is_inequality;
      left = combine(symbol.text, left, binary(precedence_of(symbol) + 1));
    }
    return left;
  }

  int combine(const std::string_view symbol, int a, int b) {
    if (symbol[0] == '&' || symbol[0] == '|') {
      for (int *const side : {&a, &b})
        *side = symbol.size() == 1 ? graph.rounds_to_nonzero(*side) : graph.is_nonzero(*side);
      return graph.make(symbol[0] == '&' ? Operation::multiply : Operation::max, a, b);
    }
    if (symbol == "!=")
      return graph.make(Operation::select, combine("==", a, b), graph.constant(0),
                        graph.constant(1));
    if (symbol[0] == '>')
      return combine(symbol == ">" ? "<" : "<=", b, a);
    if (symbol == "==" && vocabulary.ids_of_boundary)
      for (int *const side : {&a, &b})
        if (a == graph.variable(id_variable) || b == graph.variable(id_variable))
          if (const std::optional<double> number = graph.value_of(*side))
            *side = boundary_id(fmt::format("{}", *number), *number);
    static const std::map<std::string_view, Operation> operations = {
        {"+", Operation::add},    {"-", Operation::subtract}, {"*", Operation::multiply},
        {"/", Operation::divide}, {"<", Operation::less},     {"<=", Operation::less_equal},
        {"==", Operation::equal}};
    return graph.make(operations.at(symbol), a, b);
  }

  /// −x^2 is −(x²), and a^b^c is a^(b^c).
  int signed_power() {
    if (tokens.accept("-"))
      return graph.make(Operation::negate, nested(&Parser::signed_power));
    if (tokens.accept("+"))
      return nested(&Parser::signed_power);
    const int base = primary();
    return tokens.accept("^") ? graph.make(Operation::pow, base, nested(&Parser::signed_power))
                              : base;
  }

  int primary() {
    if (tokens.accept("(")) {
      const int inner = nested(&Parser::conditional);
      expect(")");
      return inner;
    }
    const Token token = tokens.next();
    if (token.kind == Token::Kind::number)
      return graph.constant(token.value);
    if (token.kind == Token::Kind::name)
      return tokens.accept("(") ? call(token) : named_value(token);
    if (token.kind == Token::Kind::end)
      tokens.fail(token, "a value is missing");
    tokens.fail(token, fmt::format("a value is expected in place of \"{}\"", excerpt(token.text)));
  }

  int call(const Token &token) {
    const auto function = named_functions().find(std::string(token.text));
    if (function == named_functions().end())
      refuse_function(token);
    std::vector<int> arguments;
    bool has_decimal_comma = false;
    do {
      arguments.push_back(nested(&Parser::conditional));
      has_decimal_comma = has_decimal_comma || tokens.at_decimal_comma();
    } while (tokens.accept(","));
    expect(")");
    const int n_needed = function->second.n_arguments;
    const int n_given = static_cast<int>(arguments.size());
    if (n_needed != NamedFunction::any_number && n_given != n_needed)
      refuse_arguments(token, n_needed, n_given, has_decimal_comma);
    return function->second.build(graph, arguments);
  }

  int named_value(const Token &token) {
    const std::string name(token.text);
    const auto constant = vocabulary.constants.find(name);
    const bool is_constant = constant != vocabulary.constants.end();
    const std::optional<int> data = is_constant ? std::nullopt : named_data(token);
    if (const auto variable = vocabulary.variables.find(name);
        variable != vocabulary.variables.end()) {
      if (is_constant)
        tokens.fail(token, fmt::format("\"{}\" is both a variable and a constant", name),
                    " Rename the constant.");
      if (data)
        refuse_double_meaning(token, "a variable");
      uses_id = uses_id || variable->second == id_variable;
      return graph.variable(variable->second);
    }
    if (const auto boundary = vocabulary.boundaries.find(name);
        boundary != vocabulary.boundaries.end()) {
      if (!is_constant && !data)
        return boundary_id(name, boundary->second);
      if (data || constant->second != boundary->second)
        shadowed_boundary = token;
    }
    if (is_constant)
      return graph.constant(constant->second);
    if (data)
      return *data;
    if (const std::optional<double> value = built_in_constant(name))
      return graph.constant(*value);
    refuse_name(token);
  }

  std::optional<int> named_data(const Token &token) {
    if (const auto known = data_nodes.find(token.text); known != data_nodes.end())
      return known->second;
    std::optional<ExpressionGraph> formula;
    try {
      formula = vocabulary.data ? vocabulary.data(std::string(token.text)) : std::nullopt;
    } catch (const InputError &advice) {
      tokens.fail(token, fmt::format("\"{}\" cannot be used", excerpt(token.text)), advice.what());
    }
    if (!formula)
      return std::nullopt;
    return data_nodes[token.text] = graph.copy(*formula);
  }

  /// Equals `id` on every face of a boundary, also if these have several ids.
  int boundary_id(const std::string &name_or_number, const double usual_id) {
    int node = graph.constant(usual_id);
    if (!vocabulary.ids_of_boundary)
      return node;
    std::vector<int> ids;
    try {
      ids = vocabulary.ids_of_boundary(name_or_number);
    } catch (const InputError &) {
      return node; // No face has this number, so the comparison is simply false.
    }
    const int id = graph.variable(id_variable);
    for (const int member : ids)
      if (member != usual_id)
        node = graph.make(Operation::select,
                          graph.make(Operation::equal, id, graph.constant(member)), id, node);
    return node;
  }

  int nested(int (Parser::*const construct)()) {
    if (++depth > deepest_nesting)
      tokens.fail(tokens.peek(), fmt::format("nesting deeper than {} levels", deepest_nesting));
    const int node = (this->*construct)();
    --depth;
    return node;
  }

  void expect(const std::string_view symbol) {
    if (!tokens.accept(symbol))
      refuse_after_value(fmt::format("\"{}\"", symbol));
  }

  [[noreturn]] void refuse_double_meaning(const Token &token, const std::string &other) const {
    const bool is_constant = vocabulary.constants.contains(std::string(token.text));
    tokens.fail(token,
                fmt::format("\"{}\" is both {} and {}", token.text,
                            is_constant ? "a constant" : "data", other),
                is_constant ? " Rename the constant." : " Rename the data.");
  }

  [[noreturn]] void refuse_after_value(const std::string &expected) const {
    const Token &token = tokens.peek();
    if (tokens.at_decimal_comma())
      tokens.fail(token, "a decimal comma",
                  std::string(decimal_point_advice) + " Components are separated by \";\".");
    if (token.kind == Token::Kind::end)
      tokens.fail(token, expected + " is missing");
    const std::string found = fmt::format("unexpected \"{}\"", excerpt(token.text));
    if (token.text == "=")
      tokens.fail(token, found, " A formula assigns nothing; to compare, write \"==\".");
    if (token.text == ",")
      tokens.fail(token, found, " Components are separated by \";\".");
    if (token.text == "**")
      tokens.fail(token, found, " Write powers with \"^\".");
    if (token.text == ")" && depth == 0)
      tokens.fail(token, "a \")\" that closes nothing");
    if (token.kind != Token::Kind::symbol || token.text == "(")
      tokens.fail(token, found, " An operator such as \"*\" is missing before it.");
    tokens.fail(token, found, fmt::format(" Here {} is expected.", expected));
  }

  [[noreturn]] void refuse_arguments(const Token &token, const int n_needed, const int n_given,
                                     const bool has_decimal_comma) const {
    tokens.fail(token,
                fmt::format("\"{}\" takes {} argument{} but has {}", token.text, n_needed,
                            n_needed == 1 ? "" : "s", n_given),
                has_decimal_comma && n_given > n_needed
                    ? std::string(" Is there a decimal comma?") + decimal_point_advice
                    : "");
  }

  [[noreturn]] void refuse_function(const Token &token) const {
    const std::string name(token.text);
    std::vector<std::string> names;
    append_keys(named_functions(), names);
    std::string advice = did_you_mean(name, names);
    if (name == "rand" || name == "rand_seed")
      advice = " A field must have one value at each point; put random values in a data file.";
    else if (vocabulary.variables.contains(name) || vocabulary.constants.contains(name) ||
             built_in_constant(name))
      advice = " To multiply, write \"*\" before the parenthesis.";
    tokens.fail(token, fmt::format("unknown function \"{}\"", excerpt(name)), advice);
  }

  [[noreturn]] void refuse_name(const Token &token) const {
    const std::string name(token.text);
    if (named_functions().contains(name))
      tokens.fail(token, fmt::format("the function \"{}\" lacks its parentheses", name));
    std::vector<std::string> names;
    append_keys(vocabulary.variables, names);
    std::string variables;
    for (const std::string &variable : names)
      variables += (variables.empty() ? " The variables here are " : ", ") + variable;
    append_keys(vocabulary.constants, names);
    append_keys(vocabulary.boundaries, names);
    names.emplace_back("pi");
    if (vocabulary.data_names)
      std::ranges::copy(vocabulary.data_names(), std::back_inserter(names));
    std::string advice = did_you_mean(name, names);
    if (advice.empty() && !variables.empty())
      advice = variables + ".";
    tokens.fail(token, fmt::format("unknown name \"{}\"", excerpt(name)), advice);
  }

  Tokens tokens;
  const Vocabulary &vocabulary;
  GraphBuilder graph;
  std::map<std::string_view, int> data_nodes;
  int depth = 0;
  bool uses_id = false;
  /// A constant or data named like a boundary is ambiguous only beside `id`.
  std::optional<Token> shadowed_boundary;
};

} // namespace

ExpressionGraph parse_expression(const std::string_view text, const Vocabulary &vocabulary,
                                 const double factor) {
  return Parser(text, vocabulary).components(factor);
}

} // namespace adelm
