#pragma once

#include <adelm/formulas/expression_graph.h>

namespace adelm {

/// Evaluator::narrowest() for the first output of a formula, from bounds on its derivatives.
std::array<double, 4> narrowest_bump(const ExpressionGraph &graph, const Region &region);

} // namespace adelm
