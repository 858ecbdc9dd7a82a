// The sharpness of a term along an axis is the 1/σ² of the narrowest Gaussian that it may resemble.
// For exp(u) that is |u''|, however steep u is. Any other function takes on a new shape whenever
// its argument moves by a natural length. Products add their sharpness, and sums keep the larger.

#include <adelm/formulas/expression_smoothness.h>

#include <adelm/formulas/interval_arithmetic.h>

#include <cmath>
#include <numbers>

namespace adelm {

namespace {

/// The square of a Gaussian's full width at half height, in units of σ.
constexpr double half_height_square = 8 * std::numbers::ln2;

/// Magnitudes along one axis.
struct Shape {
  double slope = 0;
  double curvature = 0;
  double sharpness = 0;
};

struct Term {
  Interval value;
  std::array<Shape, 4> shapes = {};
};

/// A length ℓ in the argument of a function g with |g''| ≤ 2 max|g'| / ℓ; zero if none is known.
double natural_length(const Operation operation, const Interval a, const Interval b) {
  switch (operation) {
  case Operation::sqrt:
  case Operation::log:
  case Operation::log2:
  case Operation::log10:
    return absolute(a).lower;
  case Operation::pow:
    return width(b) == 0 ? absolute(a).lower / (1 + magnitude(b)) : 0;
  case Operation::tanh:
  case Operation::atan:
    return 1;
  case Operation::erf:
  case Operation::erfc:
    return 1 / std::max(1.0, magnitude(a));
  default:
    return 0;
  }
}

Shape of_product(const double size_a, const Shape &a, const double size_b, const Shape &b) {
  return {size_a * b.slope + size_b * a.slope,
          size_a * b.curvature + 2 * a.slope * b.slope + size_b * a.curvature,
          a.sharpness + b.sharpness};
}

/// Of g(a), given bounds on |g'| and |g''|, and g's natural length.
Shape of_function(const double first, const double second, const double length, const Shape &a) {
  return {first * a.slope, first * a.curvature + second * a.slope * a.slope,
          a.sharpness + (a.slope * a.slope / length + a.curvature) / length};
}

Shape shape_of(const Operation operation, const Image &local, const std::array<Term, 3> &arguments,
               const int d, const double extent) {
  const auto &[a, b, c] = arguments;
  const Shape &u = a.shapes[d];
  const Shape &v = b.shapes[d];
  const double first = magnitude(local.derivative[0]);
  if (u.slope + v.slope + c.shapes[d].slope == 0)
    return {};
  switch (operation) {
  case Operation::add:
  case Operation::subtract:
  case Operation::negate:
    return {u.slope + v.slope, u.curvature + v.curvature, std::max(u.sharpness, v.sharpness)};
  case Operation::multiply:
    return of_product(magnitude(a.value), u, magnitude(b.value), v);
  case Operation::divide:
    return of_product(magnitude(a.value), u, first,
                      of_function(first * first, 2 * first * first * first, 1 / first, v));
  case Operation::exp: {
    // A slope that cannot vanish in the region makes a layer at its edge.
    const double layer = 0.4 * std::max(0.0, u.slope - u.curvature * extent);
    return {first * u.slope, first * (u.curvature + u.slope * u.slope),
            u.sharpness + u.curvature + layer * layer};
  }
  case Operation::sin:
  case Operation::cos:
    return of_function(first, magnitude(local.value), 1, u);
  default: {
    const double length = natural_length(operation, a.value, b.value);
    return length > 0 ? of_function(first, 2 * first / length, length, u)
                      : Shape{all_numbers.upper, all_numbers.upper, all_numbers.upper};
  }
  }
}

bool is_finite(const Shape &shape) {
  return std::isfinite(shape.slope + shape.curvature + shape.sharpness);
}

/// As if the data were a Gaussian of its whole range and its narrowest width.
Term term_of_data(const ExpressionGraph &graph, const ExpressionGraph::Node &node,
                  const Region &region) {
  const auto &[field, component] = graph.input_of(node);
  Term term = {range_of_leaf(graph, node, region)};
  const double change = width(term.value);
  const std::array<double, 4> narrowest = field->narrowest(component, region);
  for (int d = 0; d < 4; ++d)
    if ((node.variables >> d & 1U) != 0 && change > 0 && width(side(region, d)) > 0) {
      const double sharpness = half_height_square / (narrowest[d] * narrowest[d]);
      term.shapes[d] = {change / narrowest[d], change * sharpness, sharpness};
    }
  return term;
}

} // namespace

std::array<double, 4> narrowest_bump(const ExpressionGraph &graph, const Region &region) {
  thread_local std::vector<Term> terms;
  terms.clear();
  for (const ExpressionGraph::Node &node : graph.nodes) {
    Term term;
    if (node.operation == Operation::data) {
      term = term_of_data(graph, node, region);
      if (!std::ranges::all_of(term.shapes, is_finite))
        return {};
    } else if (node.arguments[0] < 0) {
      term.value = range_of_leaf(graph, node, region);
      if (const double length = width(term.value); node.variables != 0 && length > 0)
        term.shapes[static_cast<int>(node.value)] = {1, 0, 8 / (length * length)};
    } else {
      std::array<Term, 3> arguments;
      for (int k = 0; k < 3 && node.arguments[k] >= 0; ++k)
        arguments[k] = terms[node.arguments[k]];
      const Image local = image(node, arguments[0].value, arguments[1].value, arguments[2].value);
      term.value = local.value;
      for (int d = 0; d < 4; ++d) {
        const Shape &shape = term.shapes[d] =
            shape_of(node.operation, local, arguments, d, width(side(region, d)));
        if (!is_finite(shape))
          return {};
      }
    }
    terms.push_back(term);
  }
  std::array<double, 4> widths = {};
  for (int d = 0; d < 4; ++d)
    widths[d] = std::sqrt(half_height_square / terms[graph.outputs[0]].shapes[d].sharpness);
  return widths;
}

} // namespace adelm
