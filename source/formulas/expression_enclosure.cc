#include <adelm/formulas/expression_enclosure.h>

#include <adelm/formulas/interval_arithmetic.h>

#include <cmath>
#include <span>

namespace adelm {

namespace {

/// A function is steep if, at its greatest slope, it would cross its range this many times between
/// two samples. A Gaussian or a wave is, once it is narrower at half height than their distance.
constexpr double steep_crossings = 1.5;

/// A jump this close to the end of a side, relative to the coordinates, is taken to lie on it.
constexpr double edge_rounding = 16 * std::numeric_limits<double>::epsilon();

constexpr std::array<double, 4> no_resolution = {};

struct Bounds : Enclosure {
  bool partly_undefined = false;
  double at_center = 0;
};

Bounds of_leaf(const ExpressionGraph &graph, const ExpressionGraph::Node &node,
               const Region &region) {
  Bounds bounds;
  bounds.value = range_of_leaf(graph, node, region);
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

/// Data may cross its range within one cell of its grid. Without a resolution, the grid is not
/// asked.
Bounds of_data(const ExpressionGraph &graph, const ExpressionGraph::Node &node,
               const Region &region, const std::array<double, 4> &resolution) {
  Bounds bounds = of_leaf(graph, node, region);
  const double change = width(bounds.value);
  if (change == 0)
    return bounds;
  const auto &[field, component] = graph.input_of(node);
  const std::array<double, 4> spacing =
      resolution == no_resolution ? no_resolution : field->narrowest(component, region);
  for (int d = 0; d < 4; ++d)
    if (const double length = width(side(region, d));
        (node.variables >> d & 1U) != 0 && length > 0) {
      const double slope = change / std::min(spacing[d], length);
      bounds.gentle_slope[d] = {-slope, slope};
    }
  mark_steep_directions(false, resolution, bounds);
  return bounds;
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
  const bool compares = is_comparison(operation);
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
  if (b >= 0 && (node.variables & data_bit) == 0 &&
      (graph.nodes[a].variables & graph.nodes[b].variables) != 0)
    tighten(region, result);
  if (!is_polynomial(operation) &&
      !(operation == Operation::divide && graph.nodes[b].variables == 0))
    mark_steep_directions(local.broken, resolution, result);
  result.steep_change = std::min(result.steep_change, width(result.value));
  return result;
}

/// The values that some nodes are known to have throughout a region, in the order of the nodes.
using Settled = std::vector<std::pair<std::size_t, double>>;

/// Of each node. They last until the next call.
std::span<const Bounds> bounds_of_nodes(const ExpressionGraph &graph, const Region &region,
                                        const std::array<double, 4> &resolution,
                                        const Settled &settled = {}) {
  thread_local std::vector<Bounds> storage;
  std::vector<Bounds> &known = storage;
  known.clear();
  auto next = settled.begin();
  for (const ExpressionGraph::Node &node : graph.nodes)
    if (next != settled.end() && next->first == known.size())
      known.push_back(of_leaf(graph, {.value = next++->second}, region));
    else if (node.operation == Operation::data)
      known.push_back(of_data(graph, node, region, resolution));
    else if (node.arguments[0] < 0)
      known.push_back(of_leaf(graph, node, region));
    else
      known.push_back(of_operation(graph, node, known, region, resolution));
  return known;
}

/// The steps that jump nowhere in a region, or on its faces alone.
Settled steps_settled_inside(const ExpressionGraph &graph, Region region) {
  if (std::ranges::none_of(graph.nodes, is_step, &ExpressionGraph::Node::operation))
    return {};
  for (int d = 0; d < 4; ++d) {
    const Interval span = side(region, d);
    if (const double margin = std::min(edge_rounding * magnitude(span), width(span) / 4);
        std::isfinite(margin))
      region = with_side(region, d, {span.lower + margin, span.upper - margin});
  }
  Settled settled;
  const std::span<const Bounds> inside = bounds_of_nodes(graph, region, no_resolution);
  for (std::size_t i = 0; i < inside.size(); ++i)
    if (is_step(graph.nodes[i].operation) && width(inside[i].value) == 0 &&
        !inside[i].partly_undefined)
      settled.emplace_back(i, inside[i].value.lower);
  return settled;
}

} // namespace

Enclosure enclose_expression(const ExpressionGraph &graph, const Region &region,
                             const std::array<double, 4> &resolution) {
  return bounds_of_nodes(graph, region, resolution)[graph.outputs[0]];
}

Interval range_of_expression(const ExpressionGraph &graph, const Region &region) {
  const Settled settled = steps_settled_inside(graph, region);
  const auto bounds_on = [&](const Region &part) {
    return bounds_of_nodes(graph, part, no_resolution, settled)[graph.outputs[0]];
  };
  const Bounds whole = bounds_on(region);

  // Along an axis on which the slope has one sign, the extremes lie on the faces.
  Region lowest = region, highest = region;
  bool has_faces = false;
  for (int d = 0; d < 4 && !whole.partly_undefined; ++d) {
    const Interval slope = whole.gentle_slope[d] + whole.steep_slope[d];
    const auto [first, last] = side(region, d);
    if ((slope.lower < 0) == (slope.upper > 0) || !std::isfinite(last - first))
      continue;
    const double low = slope.upper > 0 ? first : last, high = slope.upper > 0 ? last : first;
    lowest = with_side(lowest, d, {low, low});
    highest = with_side(highest, d, {high, high});
    has_faces = true;
  }
  if (!has_faces)
    return whole.value;
  return between(std::max(whole.value.lower, bounds_on(lowest).value.lower),
                 std::min(whole.value.upper, bounds_on(highest).value.upper));
}

} // namespace adelm
