#pragma once

#include <adelm/formulas/expression_graph.h>

namespace adelm {

/// Evaluator::enclose() for the first output of a formula, by interval arithmetic. The slopes of
/// data are estimates from its range and the spacing of its grid, and the value does not rest on
/// them.
Enclosure enclose_expression(const ExpressionGraph &graph, const Region &region,
                             const std::array<double, 4> &resolution);

/// Evaluator::range() for the first output of a formula. It is exact where the slopes show that the
/// formula is monotone along each axis.
Interval range_of_expression(const ExpressionGraph &graph, const Region &region);

} // namespace adelm
