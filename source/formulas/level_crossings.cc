// A span is halved until bounds show that the formula stays clear of the level in it, or is
// monotone. Then the values at points lead to the two neighbouring numbers between which it passes.

#include <adelm/formulas/level_crossings.h>

#include <adelm/formulas/expression_enclosure.h>
#include <adelm/formulas/interval_arithmetic.h>

#include <bit>
#include <cmath>
#include <numeric>

namespace adelm {

namespace {

/// Spans this short, relative to the coordinates, are left to the values at their ends.
constexpr double shortest_span = 1e-14;
/// Where a formula clings to the level, as sin² + cos² does to 1, no span is ever cleared. After
/// this many without a crossing, the shortest span grows.
constexpr int patience = 2000;
constexpr double span_growth = 16;

/// Halfway by the count of numbers in between, so that 64 halvings reach any of them.
double number_between(const double a, const double b) {
  const auto rank = [](const double x) {
    return (x < 0 ? -1 : 1) * std::bit_cast<std::int64_t>(std::abs(x));
  };
  const std::int64_t middle = std::midpoint(rank(a), rank(b));
  return (middle < 0 ? -1 : 1) * std::bit_cast<double>(std::abs(middle));
}

class Search {
public:
  Search(const LevelSet &set, const Region &region, const std::size_t limit)
      : set(set), region(region), limit(limit),
        shortest(std::max(shortest_span * magnitude(side(region, set.axis)),
                          std::numeric_limits<double>::min())) {}

  std::vector<Crossing> run() {
    const Interval span = side(region, set.axis);
    bisect_by_bounds(sample(span.lower), sample(span.upper));
    return found;
  }

private:
  struct Sample {
    double coordinate;
    /// Differs on the two sides of a crossing. Infinite where the formula is undefined.
    double state;
    double miss;
  };

  Sample sample(const double coordinate) {
    const Region point = with_side(region, set.axis, {coordinate, coordinate});
    values.clear();
    const auto value_of = [&](const int node) { return node < 0 ? 0 : values[node]; };
    for (const ExpressionGraph::Node &node : set.formula.nodes) {
      const auto [a, b, c] = node.arguments;
      values.push_back(node.operation == Operation::constant ? node.value
                       : a < 0 ? range_of_leaf(set.formula, node, point).lower
                               : apply(node.operation, value_of(a), value_of(b), value_of(c)));
    }
    const double value = values[set.formula.outputs[0]];
    if (std::isnan(value))
      return {coordinate, all_numbers.upper, all_numbers.upper};
    const double level = set.level.value_or(std::round(value));
    const double sign = value < level ? -1 : value > level ? 1 : 0;
    return {coordinate, set.level ? sign : std::floor(value),
            sign == 0 ? 0 : std::abs(value - level)};
  }

  void bisect_by_values(const Sample &first, const Sample &last) {
    if (first.state == last.state || found.size() >= limit)
      return;
    const double middle = number_between(first.coordinate, last.coordinate);
    if (middle == first.coordinate || middle == last.coordinate) {
      const Sample &nearer = first.miss < last.miss ? first : last;
      if (found.empty() || found.back().coordinate != nearer.coordinate)
        found.push_back({nearer.coordinate, nearer.miss});
      n_fruitless = 0;
      return;
    }
    const Sample between = sample(middle);
    bisect_by_values(first, between);
    bisect_by_values(between, last);
  }

  void bisect_by_bounds(const Sample &first, const Sample &last) {
    const Interval span = {first.coordinate, last.coordinate};
    if (found.size() >= limit)
      return;
    if (++n_fruitless > patience) {
      shortest *= span_growth;
      n_fruitless = 0;
    }
    const Enclosure bounds = enclose_expression(set.formula, with_side(region, set.axis, span), {});
    const Interval value = bounds.value;
    const bool is_clear =
        width(value) == 0 || (set.level ? !contains(value, *set.level)
                                        : std::floor(value.lower) == std::floor(value.upper));
    const Interval slope = bounds.gentle_slope[set.axis] + bounds.steep_slope[set.axis];
    const bool is_monotone = std::isfinite(width(slope)) && (slope.lower >= 0 || slope.upper <= 0);
    // Bounds round otherwise than values, so even a clear span may have a crossing at its end.
    if (is_clear || is_monotone || !(width(span) > shortest))
      return bisect_by_values(first, last);
    const Sample middle = sample(midpoint(span));
    bisect_by_bounds(first, middle);
    bisect_by_bounds(middle, last);
  }

  const LevelSet &set;
  Region region;
  std::size_t limit;
  double shortest;
  int n_fruitless = 0;
  std::vector<double> values;
  std::vector<Crossing> found;
};

} // namespace

std::vector<Crossing> find_crossings(const LevelSet &set, const Region &region,
                                     const std::size_t limit) {
  return Search(set, region, limit).run();
}

} // namespace adelm
