#pragma once

#include <adelm/formulas/expression_graph.h>

namespace adelm {

/// Evaluator::enclose() for the first output of a formula, by interval arithmetic.
Enclosure enclose_expression(const ExpressionGraph &graph, const Region &region,
                             const std::array<double, 4> &resolution);

} // namespace adelm
