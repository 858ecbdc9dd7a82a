#include <adelm/formulas/expression_functions.h>

namespace adelm {

namespace {

using Arguments = const std::vector<int> &;

NamedFunction unary(const Operation operation) {
  return {1, [=](GraphBuilder &graph, Arguments x) { return graph.make(operation, x[0]); }};
}

NamedFunction reciprocal(const Operation operation) {
  return {1, [=](GraphBuilder &graph, Arguments x) {
            return graph.make(Operation::divide, graph.constant(1), graph.make(operation, x[0]));
          }};
}

int fold(GraphBuilder &graph, const Operation operation, Arguments x) {
  int result = x[0];
  for (std::size_t i = 1; i < x.size(); ++i)
    result = graph.make(operation, result, x[i]);
  return result;
}

NamedFunction folding(const Operation operation, const int n_arguments) {
  return {n_arguments, [=](GraphBuilder &graph, Arguments x) { return fold(graph, operation, x); }};
}

int average(GraphBuilder &graph, Arguments x) {
  return graph.make(Operation::divide, fold(graph, Operation::add, x),
                    graph.constant(static_cast<double>(x.size())));
}

int ceiling(GraphBuilder &graph, Arguments x) {
  return graph.make(Operation::subtract, graph.constant(0),
                    graph.make(Operation::floor, graph.make(Operation::negate, x[0])));
}

int sign(GraphBuilder &graph, Arguments x) {
  const int zero = graph.constant(0);
  return graph.make(Operation::subtract, graph.make(Operation::less, zero, x[0]),
                    graph.make(Operation::less, x[0], zero));
}

int round_half_up(GraphBuilder &graph, Arguments x) {
  return graph.make(Operation::floor, graph.make(Operation::add, x[0], graph.constant(0.5)));
}

int round_half_away(GraphBuilder &graph, Arguments x) {
  const int down = ceiling(graph, {graph.make(Operation::subtract, x[0], graph.constant(0.5))});
  return graph.make(Operation::select, graph.make(Operation::less, x[0], graph.constant(0)), down,
                    round_half_up(graph, x));
}

/// With the sign of the divisor, so that a period goes on unchanged below zero.
int modulo(GraphBuilder &graph, Arguments x) {
  const int periods = graph.make(Operation::floor, graph.make(Operation::divide, x[0], x[1]));
  return graph.make(Operation::subtract, x[0], graph.make(Operation::multiply, periods, x[1]));
}

int choose(GraphBuilder &graph, Arguments x) {
  return graph.make(Operation::select, graph.rounds_to_nonzero(x[0]), x[1], x[2]);
}

std::map<std::string, NamedFunction> list_functions() {
  std::map<std::string, NamedFunction> functions = {
      {"abs", unary(Operation::abs)},
      {"sqrt", unary(Operation::sqrt)},
      {"floor", unary(Operation::floor)},
      {"ln", unary(Operation::log)},
      {"cot", reciprocal(Operation::tan)},
      {"csc", reciprocal(Operation::sin)},
      {"sec", reciprocal(Operation::cos)},
      {"pow", folding(Operation::pow, 2)},
      {"atan2", folding(Operation::atan2, 2)},
      {"min", folding(Operation::min, NamedFunction::any_number)},
      {"max", folding(Operation::max, NamedFunction::any_number)},
      {"sum", folding(Operation::add, NamedFunction::any_number)},
      {"avg", {NamedFunction::any_number, average}},
      {"ceil", {1, ceiling}},
      {"sign", {1, sign}},
      {"rint", {1, round_half_up}},
      {"int", {1, round_half_away}},
      {"mod", {2, modulo}},
      {"if", {3, choose}},
  };
  for (const ElementaryFunction &function : elementary_functions())
    functions.emplace(function.name, unary(function.operation));
  return functions;
}

} // namespace

const std::map<std::string, NamedFunction> &named_functions() {
  static const std::map<std::string, NamedFunction> functions = list_functions();
  return functions;
}

} // namespace adelm
