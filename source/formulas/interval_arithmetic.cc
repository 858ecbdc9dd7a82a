#include <adelm/formulas/interval_arithmetic.h>

#include <cmath>
#include <numbers>

namespace adelm {

namespace {

using std::numbers::pi;
constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double two_over_root_pi = 2 * std::numbers::inv_sqrtpi;
constexpr Interval one = {1, 1};
constexpr Interval positive = {0, infinity};

Interval monotone(const Operation operation, const Interval a) {
  return between(apply(operation, a.lower), apply(operation, a.upper));
}

Interval root(const Interval a) {
  return between(std::sqrt(std::max(a.lower, 0.0)), std::sqrt(std::max(a.upper, 0.0)));
}

/// True if phase + k·period lies in the interval for some whole k.
bool meets(const Interval a, const double phase, const double period) {
  return !(width(a) < period) ||
         std::ceil((a.lower - phase) / period) <= (a.upper - phase) / period;
}

Interval wave(const Operation operation, const Interval a) {
  if (!(width(a) < 2 * pi))
    return {-1, 1};
  const double crest = operation == Operation::sin ? pi / 2 : 0;
  const Interval ends = monotone(operation, a);
  return {meets(a, crest + pi, 2 * pi) ? -1 : ends.lower, meets(a, crest, 2 * pi) ? 1 : ends.upper};
}

Interval domain_of(const Operation operation) {
  switch (operation) {
  case Operation::sqrt:
  case Operation::log:
  case Operation::log2:
  case Operation::log10:
    return positive;
  case Operation::asin:
  case Operation::acos:
  case Operation::atanh:
    return {-1, 1};
  case Operation::acosh:
    return {1, infinity};
  default:
    return all_numbers;
  }
}

/// Of a function that is monotone, given the ranges of its argument and its value.
Interval derivative(const Operation operation, const Interval a, const Interval value) {
  switch (operation) {
  case Operation::sqrt:
    return 0.5 * reciprocal(value);
  case Operation::tan:
    return one + square(value);
  case Operation::asin:
    return reciprocal(root(one - square(a)));
  case Operation::acos:
    return -reciprocal(root(one - square(a)));
  case Operation::atan:
    return reciprocal(one + square(a));
  case Operation::sinh:
    return root(one + square(value));
  case Operation::tanh:
    return one - square(value);
  case Operation::asinh:
    return reciprocal(root(one + square(a)));
  case Operation::acosh:
    return reciprocal(root(square(a) - one));
  case Operation::atanh:
    return reciprocal(one - square(a));
  case Operation::exp:
    return value;
  case Operation::log:
    return reciprocal(a);
  case Operation::log2:
    return std::numbers::log2e * reciprocal(a);
  case Operation::log10:
    return std::numbers::log10e * reciprocal(a);
  case Operation::erf:
    return two_over_root_pi * monotone(Operation::exp, -square(a));
  case Operation::erfc:
    return -two_over_root_pi * monotone(Operation::exp, -square(a));
  default: // erfcx is convex, and its derivative is 2x erfcx(x) − 2/√π.
    return {std::isfinite(a.lower) ? 2 * a.lower * value.upper - two_over_root_pi : -infinity, 0};
  }
}

Image image_of_monotone(const Operation operation, const Interval a) {
  const Interval domain = domain_of(operation);
  const Interval defined = {std::clamp(a.lower, domain.lower, domain.upper),
                            std::clamp(a.upper, domain.lower, domain.upper)};
  const Interval value = monotone(operation, defined);
  return {value,
          {derivative(operation, defined, value)},
          a.lower < domain.lower || a.upper > domain.upper};
}

Image image_of_quotient(const Interval a, const Interval b) {
  const Interval inverse = reciprocal(b);
  // Where it can, it rounds as the values do, so that both agree on the place of a jump.
  const Interval value = contains(b, 0) || std::isinf(width(b))
                             ? a * inverse
                             : hull(between(a.lower / b.lower, a.upper / b.lower),
                                    between(a.lower / b.upper, a.upper / b.upper));
  // Across a pole the value jumps against its slope.
  const bool has_pole = b.lower < 0 && b.upper > 0;
  return {value,
          {inverse, has_pole ? all_numbers : -(a * square(inverse))},
          contains(a, 0) && contains(b, 0)};
}

Interval whole_power(const Interval a, const double n) {
  if (n < 0)
    return reciprocal(whole_power(a, -n));
  const Interval base = std::fmod(n, 2) == 0 ? absolute(a) : a;
  return between(std::pow(base.lower, n), std::pow(base.upper, n));
}

Image image_of_power(const Interval a, const Interval b) {
  if (const double n = b.lower; n == b.upper && n == std::floor(n))
    return {whole_power(a, n), {n * whole_power(a, n - 1)}};
  if (a.lower < 0 && std::ceil(b.lower) <= b.upper)
    return {all_numbers, {all_numbers, all_numbers}, true};
  const Interval logarithm = image_of_monotone(Operation::log, a).value;
  const Interval value = monotone(Operation::exp, b * logarithm);
  return {
      value, {b * monotone(Operation::exp, (b - one) * logarithm), value * logarithm}, a.lower < 0};
}

Image image_of_angle(const Interval y, const Interval x) {
  if (x.lower <= 0 && contains(y, 0))
    return {.value = {-pi, pi}, .derivative = {all_numbers, all_numbers}, .broken = true};
  const auto along = [&](const double at) {
    return between(std::atan2(y.lower, at), std::atan2(y.upper, at));
  };
  const Interval inverse = reciprocal(square(x) + square(y));
  return {hull(along(x.lower), along(x.upper)), {x * inverse, -(y * inverse)}};
}

Image image_of_comparison(const bool always, const bool never, const Interval jump) {
  if (always || never)
    return {always ? one : Interval{}};
  return {.value = {0, 1}, .derivative = {-jump, jump}, .broken = true};
}

Image image_of_maximum(const Interval a, const Interval b) {
  if (a.lower >= b.upper)
    return {a, {one}};
  if (b.lower >= a.upper)
    return {b, {Interval{}, one}};
  return {.value = {std::max(a.lower, b.lower), std::max(a.upper, b.upper)},
          .derivative = {Interval{0, 1}, Interval{0, 1}},
          .broken = true};
}

/// The condition is 0 or 1, and its jump is in its own slope; so the choice is a·b + (1 − a)·c.
Image image_of_choice(const Interval a, const Interval b, const Interval c) {
  if (a.lower > 0)
    return {b, {Interval{}, one}};
  if (a.upper < 1)
    return {c, {Interval{}, Interval{}, one}};
  return {hull(b, c), {b - c, a, a}};
}

} // namespace

Interval absolute(const Interval a) {
  return {std::max({a.lower, -a.upper, 0.0}), magnitude(a)};
}

Interval square(const Interval a) {
  const Interval size = absolute(a);
  return between(size.lower * size.lower, size.upper * size.upper);
}

Interval reciprocal(const Interval a) {
  if (a.lower >= 0 && a.upper > 0)
    return between(1 / a.upper, 1 / std::abs(a.lower));
  return a.upper <= 0 && a.lower < 0 ? -reciprocal(-a) : all_numbers;
}

Interval range_of_leaf(const ExpressionGraph &graph, const ExpressionGraph::Node &node,
                       const Region &region) {
  if (node.operation == Operation::data) {
    const auto &[field, component] = graph.input_of(node);
    const Interval range = field->range(component, region).value_or(all_numbers);
    return range.lower <= range.upper ? between(range.lower, range.upper) : all_numbers;
  }
  if (node.operation == Operation::constant)
    return std::isnan(node.value) ? all_numbers : between(node.value, node.value);
  const int v = static_cast<int>(node.value);
  return v == id_variable ? between(region.boundary_id, region.boundary_id) : side(region, v);
}

Image image(const ExpressionGraph::Node &node, const Interval a, const Interval b,
            const Interval c) {
  const Operation operation = node.operation;
  switch (operation) {
  case Operation::add:
    return {a + b, {one, one}};
  case Operation::subtract:
    return {a - b, {one, -one}};
  case Operation::multiply:
    return {node.arguments[0] == node.arguments[1] ? square(a) : a * b, {b, a}};
  case Operation::divide:
    return image_of_quotient(a, b);
  case Operation::negate:
    return {-a, {-one}};
  case Operation::abs: {
    const Interval sign = {a.lower < 0 ? -1.0 : 1.0, a.upper > 0 || a.lower >= 0 ? 1.0 : -1.0};
    return {.value = absolute(a), .derivative = {sign}, .broken = width(sign) > 0};
  }
  case Operation::floor: {
    const Interval value = monotone(operation, a);
    const bool jumps = width(value) > 0;
    return {.value = value, .derivative = {jumps ? positive : Interval{}}, .broken = jumps};
  }
  case Operation::min: {
    Image mirrored = image_of_maximum(-a, -b);
    mirrored.value = -mirrored.value;
    return mirrored;
  }
  case Operation::max:
    return image_of_maximum(a, b);
  case Operation::less:
    return image_of_comparison(a.upper < b.lower, a.lower >= b.upper, positive);
  case Operation::less_equal:
    return image_of_comparison(a.upper <= b.lower, a.lower > b.upper, positive);
  case Operation::equal:
    return image_of_comparison(a.lower == b.upper && a.upper == b.lower,
                               a.upper < b.lower || b.upper < a.lower, all_numbers);
  case Operation::select:
    return image_of_choice(a, b, c);
  case Operation::pow:
    return image_of_power(a, b);
  case Operation::atan2:
    return image_of_angle(a, b);
  case Operation::sin:
    return {wave(Operation::sin, a), {wave(Operation::cos, a)}};
  case Operation::cos:
    return {wave(Operation::cos, a), {-wave(Operation::sin, a)}};
  case Operation::tan:
    return meets(a, pi / 2, pi) ? Image{all_numbers, {all_numbers}}
                                : image_of_monotone(operation, a);
  case Operation::cosh:
    return {monotone(operation, absolute(a)), {monotone(Operation::sinh, a)}};
  default:
    return image_of_monotone(operation, a);
  }
}

} // namespace adelm
