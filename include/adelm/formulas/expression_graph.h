#pragma once

#include <adelm/evaluation/evaluator.h>
#include <adelm/formulas/operation.h>

#include <array>
#include <cstdint>
#include <map>
#include <memory>
#include <tuple>
#include <vector>

namespace adelm {

/// Variables 0 to 2 are the coordinates.
inline constexpr int time_variable = 3;
inline constexpr int id_variable = 4;
inline constexpr int n_variables = 5;

/// Parts of ExpressionGraph::Node::variables.
inline constexpr unsigned time_bit = 1U << time_variable;
inline constexpr unsigned axis_bits = 0b1111;
inline constexpr unsigned id_bit = 1U << id_variable;
inline constexpr unsigned data_bit = 1U << n_variables;

/// A formula in which every distinct subexpression stands once, after its arguments.
struct ExpressionGraph {
  struct Node {
    Operation operation = Operation::constant;
    /// −1 beyond the operation's count.
    std::array<int, 3> arguments = {-1, -1, -1};
    /// Of a constant; for a variable, its number; for data, its place among the inputs.
    double value = 0;
    /// Bit v is set if the node depends on variable v, and `data_bit` if it uses data.
    unsigned variables = 0;
  };

  struct Input {
    std::shared_ptr<Evaluator> field;
    int component = 0;
  };

  const Input &input_of(const Node &node) const { return inputs[static_cast<int>(node.value)]; }

  /// The part that some nodes need, with these as its outputs. The time that it takes is in
  /// proportion to that part.
  ExpressionGraph part(const std::vector<int> &roots) const;

  /// Without those on smoothness, which ExpressionBreaks knows.
  Traits traits() const;

  std::vector<Node> nodes;
  /// The node of each component.
  std::vector<int> outputs;
  std::vector<Input> inputs;
};

/// Adds nodes to a graph, and simplifies as it goes. Every function returns a node's index.
class GraphBuilder {
public:
  /// Data depends on no coordinate beyond the dimension.
  explicit GraphBuilder(const int dimension = 3) : dimension(dimension) {}

  int constant(double value);
  int variable(int number);
  int data(const ExpressionGraph::Input &input);
  /// The first output of another formula.
  int copy(const ExpressionGraph &formula);
  int make(Operation operation, int a, int b = -1, int c = -1);

  /// 1 where a node is not zero, else 0.
  int is_nonzero(int node);
  /// 1 where a node does not round to zero: deal.II's test in `if`, `&` and `|`.
  int rounds_to_nonzero(int node);

  /// Empty unless the node is a constant.
  std::optional<double> value_of(int node) const {
    return is_constant(node) ? std::optional(graph.nodes[node].value) : std::nullopt;
  }

  ExpressionGraph finish(const std::vector<int> &outputs) const { return graph.part(outputs); }

private:
  bool is_constant(int node) const { return graph.nodes[node].operation == Operation::constant; }
  bool is(int node, double value) const {
    return is_constant(node) && graph.nodes[node].value == value;
  }
  /// An equal node that is cheaper, or −1.
  int simplify(Operation operation, int a, int b, int c);
  int power_by_products(int base, double exponent);
  int insert(const ExpressionGraph::Node &node);

  int dimension;
  ExpressionGraph graph;
  /// True for the nodes that are always 0 or 1.
  std::vector<bool> is_boolean;
  std::map<std::tuple<Operation, std::array<int, 3>, std::uint64_t>, int> index;
  std::map<std::pair<const Evaluator *, int>, int> input_index;
};

} // namespace adelm
