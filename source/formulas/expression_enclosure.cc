#include <adelm/formulas/expression_enclosure.h>

#include <adelm/formulas/interval_arithmetic.h>

#include <cmath>

namespace adelm {

namespace {

/// A function is steep if, at its greatest slope, it would cross its range this many times between
/// two samples. A Gaussian or a wave is, once it is narrower at half height than their distance.
constexpr double steep_crossings = 1.5;

struct Bounds : Enclosure {
  bool partly_undefined = false;
  double at_center = 0;
};

Bounds of_leaf(const ExpressionGraph::Node &node, const Region &region) {
  Bounds bounds;
  bounds.value = range_of_leaf(node, region);
  bounds.partly_undefined = std::isnan(node.value);
  bounds.at_center = midpoint(bounds.value);
  if (node.operation == Operation::variable && width(bounds.value) > 0)
    bounds.gentle_slope[static_cast<int>(node.value)] = {1, 1};
  return bounds;
}

/// Sums and products of what samples resolve are resolved too, or nearly.
bool is_polynomial(const Operation operation) {
  return operation == Operation::add || operation == Operation::subtract ||
         operation == Operation::multiply || operation == Operation::negate ||
         operation == Operation::select;
}

void add_by_chain_rule(const Interval derivative, const Bounds &argument, Bounds &result) {
  const auto add = [&](const Interval slope, Interval &sum) {
    if (magnitude(slope) > 0)
      sum = sum + (width(derivative) == 0 ? derivative.lower * slope : derivative * slope);
  };
  for (int d = 0; d < 4; ++d) {
    add(argument.gentle_slope[d], result.gentle_slope[d]);
    add(argument.steep_slope[d], result.steep_slope[d]);
  }
  result.steep_change += bound_product(magnitude(derivative), argument.steep_change);
}

/// The mean value theorem sees terms cancel, which plain interval arithmetic does not.
void tighten(const Region &region, Bounds &bounds) {
  double reach = 0;
  for (int d = 0; d < 4; ++d)
    reach += magnitude(bounds.gentle_slope[d] + bounds.steep_slope[d]) * width(side(region, d)) / 2;
  if (bounds.partly_undefined || !std::isfinite(bounds.at_center + reach))
    return;
  const Interval wide = bounds.value;
  bounds.value = {std::clamp(bounds.at_center - reach, wide.lower, wide.upper),
                  std::clamp(bounds.at_center + reach, wide.lower, wide.upper)};
}

void mark_steep_directions(const bool broken, const std::array<double, 4> &resolution,
                           Bounds &bounds) {
  const double change = width(bounds.value);
  for (int d = 0; d < 4; ++d) {
    const double slope = magnitude(bounds.gentle_slope[d]);
    if (slope > 0 &&
        (broken || std::isinf(slope) || slope * resolution[d] > steep_crossings * change)) {
      bounds.steep_slope[d] = bounds.steep_slope[d] + bounds.gentle_slope[d];
      bounds.gentle_slope[d] = {};
      bounds.steep_change = change;
    }
  }
}

Bounds of_operation(const ExpressionGraph &graph, const ExpressionGraph::Node &node,
                    const std::vector<Bounds> &known, const Region &region,
                    const std::array<double, 4> &resolution) {
  const Operation operation = node.operation;
  const auto &[a, b, c] = node.arguments;
  const auto value = [&](const int i) { return i < 0 ? Interval{} : known[i].value; };
  Image local = image(node, value(a), value(b), value(c));
  bool undefined_argument = false;
  for (const int argument : node.arguments)
    undefined_argument = undefined_argument || (argument >= 0 && known[argument].partly_undefined);
  // A comparison with NaN is false. Where that sets in, the operands' slopes need not show.
  const bool compares = operation >= Operation::less && operation <= Operation::equal;
  const bool hides_undefined = compares && undefined_argument && local.value.upper > 0;
  if (hides_undefined)
    local = {.value = {0, 1}};

  Bounds result;
  result.value = local.value;
  const auto center = [&](const int i) { return i < 0 ? 0 : known[i].at_center; };
  result.at_center = apply(operation, center(a), center(b), center(c));
  result.partly_undefined = !compares && (local.partly_undefined || undefined_argument);
  if (width(result.value) == 0)
    return result;
  for (int k = 0; k < 3; ++k)
    if (const int argument = node.arguments[k]; argument >= 0 && magnitude(local.derivative[k]) > 0)
      add_by_chain_rule(local.derivative[k], known[argument], result);
  for (int d = 0; d < 4; ++d)
    if (hides_undefined && (node.variables >> d & 1U) != 0)
      result.gentle_slope[d] = all_numbers;
  if (b >= 0 && (graph.nodes[a].variables & graph.nodes[b].variables) != 0)
    tighten(region, result);
  if (!is_polynomial(operation) &&
      !(operation == Operation::divide && graph.nodes[b].variables == 0))
    mark_steep_directions(local.broken, resolution, result);
  result.steep_change = std::min(result.steep_change, width(result.value));
  return result;
}

} // namespace

Enclosure enclose_expression(const ExpressionGraph &graph, const Region &region,
                             const std::array<double, 4> &resolution) {
  thread_local std::vector<Bounds> known;
  known.clear();
  for (const ExpressionGraph::Node &node : graph.nodes)
    known.push_back(node.arguments[0] < 0 ? of_leaf(node, region)
                                          : of_operation(graph, node, known, region, resolution));
  return known[graph.outputs[0]];
}

} // namespace adelm
