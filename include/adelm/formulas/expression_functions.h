#pragma once

#include <adelm/formulas/expression_graph.h>

#include <functional>
#include <map>
#include <string>
#include <vector>

namespace adelm {

/// A function that formulas may call.
struct NamedFunction {
  static constexpr int any_number = -1;

  int n_arguments;
  std::function<int(GraphBuilder &, const std::vector<int> &arguments)> build;
};

const std::map<std::string, NamedFunction> &named_functions();

} // namespace adelm
