#pragma once

#include <adelm/formulas/expression_graph.h>
#include <adelm/formulas/vector_math.h>

#include <array>
#include <vector>

namespace adelm {

/// A formula as a list of operations on registers, each of which holds a block of points.
class ExpressionProgram {
public:
  /// With `shared_time`, what depends on the time alone is computed once for a batch. Both ways
  /// use the same routines, and give the same bits. The graph's inputs must outlive the program.
  ExpressionProgram(const ExpressionGraph &graph, bool shared_time);

  void run(const Points &points, double *const *values) const;

  /// A place among the constants or in the workspace, counted in packs.
  struct Register {
    int offset = 0;
    /// 0 if one pack serves all points.
    int step = 0;
    bool is_constant = false;
  };

  struct Instruction {
    Operation operation;
    std::array<Register, 3> arguments;
    int result;
    VectorFunction function;
  };

  /// A field that is evaluated straight into the workspace, with a register for each component.
  struct DataLoad {
    const Evaluator *field;
    int n_components;
    int offset;
  };

private:
  Register place_of_data(const ExpressionGraph::Input &input, bool is_shared);

  std::vector<DataLoad> data_per_batch;
  std::vector<DataLoad> data_per_block;
  std::vector<Pack> constants;
  std::vector<Instruction> per_batch;
  std::vector<Instruction> per_block;
  /// Where each variable goes in the workspace; −1 if it is not read for each point.
  std::array<int, n_variables> inputs = {-1, -1, -1, -1, -1};
  int shared_time_input = -1;
  std::vector<Register> outputs;
  std::size_t workspace_size = 1;
};

} // namespace adelm
