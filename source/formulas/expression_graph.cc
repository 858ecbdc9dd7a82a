#include <adelm/formulas/expression_graph.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <unordered_map>

namespace adelm {

namespace {

constexpr int nonlinear = 2;

/// The degree in some variables, given those of the nodes before: 0, 1 or `nonlinear`. Data are
/// linear in them if they have the trait.
int degree_of(const ExpressionGraph &graph, const ExpressionGraph::Node &node,
              const unsigned variables, bool Traits::*const is_linear,
              const std::vector<int> &degrees) {
  if ((node.variables & variables) == 0)
    return 0;
  const auto of = [&](const int k) { return degrees[node.arguments[k]]; };
  switch (node.operation) {
  case Operation::variable:
    return node.value == id_variable ? nonlinear : 1;
  case Operation::data:
    return graph.input_of(node).field->traits().*is_linear ? 1 : nonlinear;
  case Operation::negate:
    return of(0);
  case Operation::add:
  case Operation::subtract:
    return std::max(of(0), of(1));
  case Operation::multiply:
    return std::min(nonlinear, of(0) + of(1));
  case Operation::divide:
    return of(1) == 0 ? of(0) : nonlinear;
  case Operation::select:
    return of(0) == 0 ? std::max(of(1), of(2)) : nonlinear;
  default:
    return nonlinear;
  }
}

} // namespace

ExpressionGraph ExpressionGraph::part(const std::vector<int> &roots) const {
  std::unordered_map<int, int> new_index;
  std::vector<int> needed;
  const auto need = [&](const int node) {
    if (node >= 0 && new_index.try_emplace(node).second)
      needed.push_back(node);
  };
  std::ranges::for_each(roots, need);
  for (std::size_t n_seen = 0; n_seen < needed.size(); ++n_seen)
    std::ranges::for_each(nodes[needed[n_seen]].arguments, need);
  std::ranges::sort(needed);

  ExpressionGraph result;
  for (const int i : needed) {
    new_index[i] = static_cast<int>(result.nodes.size());
    Node &node = result.nodes.emplace_back(nodes[i]);
    for (int &argument : node.arguments)
      argument = argument < 0 ? -1 : new_index[argument];
    if (node.operation == Operation::data) {
      node.value = static_cast<double>(result.inputs.size());
      result.inputs.push_back(input_of(nodes[i]));
    }
  }
  for (const int root : roots)
    result.outputs.push_back(new_index[root]);
  return result;
}

Traits ExpressionGraph::traits() const {
  std::vector<int> degrees;
  std::vector<int> in_time;
  for (const Node &node : nodes) {
    degrees.push_back(degree_of(*this, node, ~(time_bit | data_bit), &Traits::affine, degrees));
    in_time.push_back(degree_of(*this, node, time_bit, &Traits::linear_in_time, in_time));
  }
  Traits traits = {.zero = true,
                   .uniform = true,
                   .steady = true,
                   .affine = true,
                   .depends_on = {},
                   .linear_in_time = true};
  for (const Input &input : inputs)
    traits.geographic = traits.geographic || input.field->traits().geographic;
  for (const int output : outputs) {
    const Node &node = nodes[output];
    traits.zero = traits.zero && node.operation == Operation::constant && node.value == 0;
    traits.uniform = traits.uniform && degrees[output] == 0;
    traits.steady = traits.steady && (node.variables & time_bit) == 0;
    traits.affine = traits.affine && degrees[output] <= 1;
    traits.linear_in_time = traits.linear_in_time && in_time[output] <= 1;
    for (int d = 0; d < 4; ++d)
      traits.depends_on[d] = traits.depends_on[d] || (node.variables >> d & 1U) != 0;
  }
  return traits;
}

int GraphBuilder::constant(const double value) {
  return insert({.value = value});
}

int GraphBuilder::variable(const int number) {
  return insert({Operation::variable, {-1, -1, -1}, static_cast<double>(number), 1U << number});
}

int GraphBuilder::data(const ExpressionGraph::Input &input) {
  const auto [entry, is_new] = input_index.try_emplace({input.field.get(), input.component},
                                                       static_cast<int>(graph.inputs.size()));
  if (is_new)
    graph.inputs.push_back(input);
  const Traits traits = input.field->traits();
  if (traits.zero)
    return constant(0);
  unsigned variables = data_bit;
  for (int d = 0; d < 4; ++d)
    if (traits.depends_on[d] &&
        !(d == time_variable ? traits.steady : traits.uniform || d >= dimension))
      variables |= 1U << d;
  return insert({Operation::data, {-1, -1, -1}, static_cast<double>(entry->second), variables});
}

int GraphBuilder::copy(const ExpressionGraph &formula) {
  std::vector<int> copies;
  const auto copy_of = [&](const int node) { return node < 0 ? -1 : copies[node]; };
  for (const ExpressionGraph::Node &node : formula.nodes) {
    const auto [a, b, c] = node.arguments;
    copies.push_back(node.operation == Operation::data ? data(formula.input_of(node))
                     : a < 0                           ? insert(node)
                             : make(node.operation, copy_of(a), copy_of(b), copy_of(c)));
  }
  return copies[formula.outputs[0]];
}

int GraphBuilder::make(const Operation operation, int a, int b, const int c) {
  // One order for the arguments that commute, with a constant second.
  if ((operation == Operation::add || operation == Operation::multiply) &&
      std::pair(is_constant(a), a) > std::pair(is_constant(b), b))
    std::swap(a, b);

  ExpressionGraph::Node node = {operation, {a, b, c}};
  std::array<double, 3> values = {};
  for (int k = 0; k < 3 && node.arguments[k] >= 0; ++k) {
    node.variables |= graph.nodes[node.arguments[k]].variables;
    values[k] = graph.nodes[node.arguments[k]].value;
  }
  if (node.variables == 0)
    return constant(apply(operation, values[0], values[1], values[2]));
  const int simpler = simplify(operation, a, b, c);
  return simpler >= 0 ? simpler : insert(node);
}

int GraphBuilder::is_nonzero(const int node) {
  return is_boolean[node] ? node
                          : make(Operation::select, make(Operation::equal, node, constant(0)),
                                 constant(0), constant(1));
}

int GraphBuilder::rounds_to_nonzero(const int node) {
  return is_boolean[node] ? node
                          : make(Operation::less_equal, constant(0.5), make(Operation::abs, node));
}

int GraphBuilder::simplify(const Operation operation, const int a, const int b, const int c) {
  switch (operation) {
  case Operation::add:
  case Operation::subtract:
    return is(b, 0) ? a : -1;
  case Operation::multiply:
    return is(b, 1) ? a : is(b, 0) ? b : -1;
  case Operation::divide: {
    // Only the reciprocal of a power of two is exact.
    const double divisor = graph.nodes[b].value;
    int exponent = 0;
    const bool exact = is_constant(b) && std::abs(std::frexp(divisor, &exponent)) == 0.5 &&
                       std::isnormal(1 / divisor);
    return exact ? make(Operation::multiply, a, constant(1 / divisor)) : -1;
  }
  case Operation::negate:
    return graph.nodes[a].operation == Operation::negate ? graph.nodes[a].arguments[0] : -1;
  case Operation::select:
    return b == c ? b : !is_constant(a) ? -1 : is(a, 0) ? c : b;
  case Operation::pow:
    return is_constant(b) ? power_by_products(a, graph.nodes[b].value) : -1;
  default:
    return -1;
  }
}

int GraphBuilder::power_by_products(const int base, const double exponent) {
  constexpr double largest_exponent = 16;
  if (!(std::abs(exponent) <= largest_exponent) || 2 * exponent != std::floor(2 * exponent))
    return -1;
  if (exponent < 0)
    return make(Operation::divide, constant(1), power_by_products(base, -exponent));
  if (exponent == 0)
    return constant(1);
  if (exponent == 0.5)
    return make(Operation::sqrt, base);
  if (exponent != std::floor(exponent))
    return make(Operation::multiply, power_by_products(base, exponent - 0.5),
                make(Operation::sqrt, base));
  const int half = power_by_products(base, std::floor(exponent / 2));
  const int square = make(Operation::multiply, half, half);
  return std::fmod(exponent, 2) == 0 ? square : make(Operation::multiply, square, base);
}

int GraphBuilder::insert(const ExpressionGraph::Node &node) {
  const auto [entry, is_new] =
      index.try_emplace({node.operation, node.arguments, std::bit_cast<std::uint64_t>(node.value)},
                        static_cast<int>(graph.nodes.size()));
  if (!is_new)
    return entry->second;
  const auto boolean = [&](const int k) -> bool { return is_boolean[node.arguments[k]]; };
  switch (node.operation) {
  case Operation::constant:
    is_boolean.push_back(node.value == 0 || node.value == 1);
    break;
  case Operation::multiply:
  case Operation::max:
    is_boolean.push_back(boolean(0) && boolean(1));
    break;
  case Operation::select:
    is_boolean.push_back(boolean(1) && boolean(2));
    break;
  default:
    is_boolean.push_back(is_comparison(node.operation));
  }
  graph.nodes.push_back(node);
  return entry->second;
}

} // namespace adelm
