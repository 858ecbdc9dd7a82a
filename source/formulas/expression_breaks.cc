// Each operation that is not smooth everywhere breaks where some argument passes a level. That set
// is split up by the rules of algebra, until each piece depends on one axis alone: it is then a
// number of planes.

#include <adelm/formulas/expression_breaks.h>

#include <adelm/formulas/interval_arithmetic.h>

#include <bit>
#include <cmath>
#include <set>

namespace adelm {

namespace {

using Node = ExpressionGraph::Node;

/// Crossings this close, relative to the coordinates, are one.
constexpr double rounding = 4 * std::numeric_limits<double>::epsilon();
/// The nodes that the analysis may visit or copy: this many, and some more for each of the formula.
/// Breaks that nest as deeply as in max(a, b, c, ...) would else take quadratic time.
constexpr std::int64_t least_work = 100'000;
constexpr std::int64_t work_per_node = 8;

/// Sorts, and keeps the best of each cluster that lies strictly inside the span.
void tidy(std::vector<Crossing> &crossings, const Interval span) {
  const double closest = rounding * magnitude(span);
  std::ranges::sort(crossings, {}, &Crossing::coordinate);
  std::vector<Crossing> kept;
  for (const Crossing &next : crossings) {
    if (next.coordinate - span.lower <= closest || span.upper - next.coordinate <= closest)
      continue;
    if (kept.empty() || next.coordinate - kept.back().coordinate > closest)
      kept.push_back(next);
    else if (kept.back().coordinate <= 0 && next.coordinate >= 0)
      kept.back() = {0, 0};
    else if (next.miss < kept.back().miss)
      kept.back() = next;
  }
  crossings = std::move(kept);
}

} // namespace

class ExpressionBreaks::Analysis {
public:
  Analysis(ExpressionBreaks &result, const ExpressionGraph &formula, const Region &domain)
      : result(result), graph(formula), domain(domain),
        work_left(least_work + work_per_node * std::ssize(formula.nodes)) {
    for (const Node &node : graph.nodes)
      describe(node);
    // A step hides the kinks of its argument.
    std::vector<bool> shows_kinks(formula.nodes.size());
    for (const int output : formula.outputs)
      shows_kinks[output] = true;
    for (int i = static_cast<int>(formula.nodes.size()) - 1; i >= 0; --i) {
      const Node &node = formula.nodes[i];
      for (const int argument : node.arguments)
        if (argument >= 0 && shows_kinks[i] && !is_step(node.operation))
          shows_kinks[argument] = true;
      examine(node, shows_kinks[i]);
    }
  }

private:
  struct Facts {
    /// In the domain.
    Interval range;
    /// Constant between the jumps of steps.
    bool is_stepwise;
    /// It uses no data but series in time that give bounds.
    bool can_be_searched;
  };

  Image image_of(const Node &node) const {
    const auto range = [&](const int k) {
      return node.arguments[k] < 0 ? Interval{} : facts[node.arguments[k]].range;
    };
    return image(node, range(0), range(1), range(2));
  }

  bool all_arguments(const Node &node, bool Facts::*const fact) const {
    return std::ranges::all_of(node.arguments,
                               [&](const int i) { return i < 0 || facts[i].*fact; });
  }

  void describe(const Node &node) {
    const bool is_fixed = (node.variables & axis_bits) == 0;
    if (node.arguments[0] >= 0) {
      facts.push_back({image_of(node).value,
                       is_step(node.operation) || all_arguments(node, &Facts::is_stepwise),
                       all_arguments(node, &Facts::can_be_searched)});
    } else if (node.operation == Operation::data) {
      // Bounds over all times would read all records.
      const Region start = with_side(domain, time_variable, {domain.time.lower, domain.time.lower});
      const Interval range = range_of_leaf(graph, node, start);
      facts.push_back(
          {(node.variables & time_bit) != 0 ? all_numbers : range, is_fixed,
           (node.variables & axis_bits & ~time_bit) == 0 && std::isfinite(width(range))});
    } else {
      facts.push_back({node.variables == id_bit ? all_numbers : range_of_leaf(graph, node, domain),
                       is_fixed, true});
    }
  }

  void examine(const Node &node, const bool shows_kinks) {
    if (node.operation == Operation::data && (node.variables & axis_bits) != 0) {
      const Traits traits = graph.input_of(node).field->traits();
      result.continuous = result.continuous && traits.continuous;
      result.smooth_between = result.smooth_between && traits.smooth_between_breaks;
    }
    if (all_arguments(node, &Facts::is_stepwise))
      return;
    const auto [a, b, c] = node.arguments;
    const Image local = image_of(node);
    const auto jump = [&](const int argument, const std::optional<double> level) {
      if (add_level(argument, level))
        result.continuous = false;
    };
    // Where it becomes undefined, even a step of it jumps.
    const auto kink = [&](const int argument, const double level) {
      if (shows_kinks || local.partly_undefined)
        add_level(argument, level);
    };
    const auto where_equal = [&, a = a, b = b](const auto &add) {
      if (is_constant(a) || is_constant(b))
        is_constant(b) ? add(a, graph.nodes[b].value) : add(b, graph.nodes[a].value);
      else
        add(difference(a, b), 0);
    };

    switch (node.operation) {
    case Operation::less:
    case Operation::less_equal:
    case Operation::equal:
      return where_equal(jump);
    case Operation::min:
    case Operation::max:
      return local.broken ? where_equal(kink) : void();
    case Operation::floor:
      return local.broken ? jump(a, std::nullopt) : void();
    case Operation::abs:
      return local.broken ? kink(a, 0) : void();
    case Operation::atan2:
      return local.broken ? jump(facts[a].is_stepwise ? b : a, 0) : void();
    case Operation::divide:
      return jump(b, 0);
    case Operation::pow:
      if (const Interval n = facts[b].range; n.lower <= 0)
        jump(a, 0);
      else if (width(n) > 0 || n.lower != std::floor(n.lower))
        kink(a, 0);
      return;
    case Operation::sqrt:
      return kink(a, 0);
    case Operation::log:
    case Operation::log2:
    case Operation::log10:
      return jump(a, 0);
    case Operation::asin:
    case Operation::acos:
    case Operation::acosh:
      kink(a, -1);
      return kink(a, 1);
    case Operation::atanh:
      jump(a, -1);
      return jump(a, 1);
    case Operation::tan:
      if (std::isinf(width(local.value)))
        result.continuous = result.smooth_between = false;
      return;
    default:
      return;
    }
  }

  bool is_constant(const int i) const { return graph.nodes[i].operation == Operation::constant; }

  int difference(const int a, const int b) {
    const unsigned variables = graph.nodes[a].variables | graph.nodes[b].variables;
    describe(graph.nodes.emplace_back(Node{Operation::subtract, {a, b, -1}, 0, variables}));
    return static_cast<int>(graph.nodes.size()) - 1;
  }

  using Level = std::pair<int, std::optional<double>>;

  bool may_pass(const Level &level) const {
    const Facts &known = facts[level.first];
    return !known.is_stepwise && (!level.second || contains(known.range, *level.second));
  }

  /// Notes the planes on which a node has a value, or a whole one. False if it never has.
  bool add_level(const int root, const std::optional<double> value) {
    for (std::vector<Level> open = {{root, value}}; !open.empty();) {
      const Level level = open.back();
      open.pop_back();
      if (!may_pass(level) || !seen.insert(level).second)
        continue;
      const Node &node = graph.nodes[level.first];
      const unsigned axes = node.variables & axis_bits;
      const bool is_planar = std::has_single_bit(axes) && facts[level.first].can_be_searched;
      // Factors are better apart, as a square touches zero where its root passes it.
      const bool is_factored = level.second == 0 && node.operation == Operation::multiply;
      const bool has_time = --work_left > 0;
      if (has_time && is_planar && !is_factored) {
        result.planes.push_back({graph.part({level.first}), std::countr_zero(axes), level.second});
        work_left -= std::ssize(result.planes.back().formula.nodes);
      } else if (!has_time || !level.second || !split(node, *level.second, open)) {
        result.smooth_between = false;
      }
    }
    return may_pass({root, value});
  }

  /// Adds levels of the arguments, one of which is passed wherever the node passes its own.
  bool split(const Node &node, const double level, std::vector<Level> &open) const {
    const auto [a, b, c] = node.arguments;
    const auto add = [&](const std::initializer_list<Level> levels) {
      open.insert(open.end(), levels);
      return true;
    };
    const bool has_constant = b >= 0 && is_constant(b);
    const double constant = has_constant ? graph.nodes[b].value : 0;
    switch (node.operation) {
    case Operation::negate:
      return add({{a, -level}});
    case Operation::abs:
      return add({{a, level}, {a, -level}});
    case Operation::sqrt:
      return add({{a, level * level}});
    case Operation::min:
    case Operation::max:
      return add({{a, level}, {b, level}});
    case Operation::select:
      return add({{b, level}, {c, level}});
    case Operation::add:
      return has_constant && add({{a, level - constant}});
    case Operation::subtract:
      return has_constant ? add({{a, level + constant}})
                          : is_constant(a) && add({{b, graph.nodes[a].value - level}});
    case Operation::multiply:
      return level == 0 ? add({{a, 0}, {b, 0}}) : has_constant && add({{a, level / constant}});
    case Operation::divide:
      return level == 0 ? add({{a, 0}}) : has_constant && add({{a, level * constant}});
    default:
      return false;
    }
  }

  ExpressionBreaks &result;
  ExpressionGraph graph;
  Region domain;
  std::int64_t work_left;
  std::vector<Facts> facts;
  std::set<Level> seen;
};

ExpressionBreaks::ExpressionBreaks(const ExpressionGraph &graph, const Region &domain) {
  Analysis(*this, graph, domain);
}

std::vector<double> ExpressionBreaks::along(const int axis, const Region &region) const {
  constexpr std::size_t limit = Evaluator::break_limit;
  const Interval span = side(region, axis);
  Interval searched = span;
  std::vector<Crossing> all;
  const auto keep_first = [&] {
    tidy(all, span);
    if (all.size() >= limit) {
      all.resize(limit);
      searched.upper = all.back().coordinate;
    }
  };
  for (const LevelSet &set : planes) {
    if (set.axis != axis || !(width(span) > 0))
      continue;
    // Each break may come twice, and one on the lower end is dropped.
    std::ranges::copy(find_crossings(set, with_side(region, axis, searched), 2 * limit + 2),
                      std::back_inserter(all));
    if (all.size() >= 2 * limit)
      keep_first();
  }
  keep_first();
  std::vector<double> coordinates;
  std::ranges::transform(all, std::back_inserter(coordinates), &Crossing::coordinate);
  return coordinates;
}

} // namespace adelm
