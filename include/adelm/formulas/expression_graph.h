#pragma once

#include <adelm/evaluation/evaluator.h>
#include <adelm/formulas/operation.h>

#include <array>
#include <cstdint>
#include <map>
#include <tuple>
#include <vector>

namespace adelm {

/// Variables 0 to 2 are the coordinates.
inline constexpr int time_variable = 3;
inline constexpr int id_variable = 4;
inline constexpr int n_variables = 5;

/// A formula in which every distinct subexpression stands once, after its arguments.
struct ExpressionGraph {
  struct Node {
    Operation operation = Operation::constant;
    /// −1 beyond the operation's count.
    std::array<int, 3> arguments = {-1, -1, -1};
    /// Of a constant; for a variable, its number.
    double value = 0;
    /// Bit v is set if the node depends on variable v.
    unsigned variables = 0;
  };

  /// The part that some nodes need, with these as its outputs.
  ExpressionGraph part(const std::vector<int> &roots) const;

  Traits traits() const;

  std::vector<Node> nodes;
  /// The node of each component.
  std::vector<int> outputs;
};

/// Adds nodes to a graph, and simplifies as it goes. Every function returns a node's index.
class GraphBuilder {
public:
  int constant(double value);
  int variable(int number);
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

  ExpressionGraph graph;
  /// True for the nodes that are always 0 or 1.
  std::vector<bool> is_boolean;
  std::map<std::tuple<Operation, std::array<int, 3>, std::uint64_t>, int> index;
};

} // namespace adelm
