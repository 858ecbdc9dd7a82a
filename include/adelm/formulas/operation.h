#pragma once

#include <cstdint>
#include <span>
#include <string_view>

namespace adelm {

/// The steps that every formula is reduced to. Comparisons give 0 or 1.
enum class Operation : std::uint8_t {
  constant,
  variable,
  data, ///< One component of a field that is no formula.
  add,
  subtract,
  multiply,
  divide,
  negate,
  abs,
  sqrt,
  floor,
  min,
  max,
  less,
  less_equal,
  equal,
  select, ///< b if a is not zero, else c.
  pow,
  atan2,
  // From here on, in the order of elementary_functions().
  sin,
  cos,
  tan,
  asin,
  acos,
  atan,
  sinh,
  cosh,
  tanh,
  asinh,
  acosh,
  atanh,
  exp,
  log,
  log2,
  log10,
  erf,
  erfc,
  erfcx
};

/// A smooth function of one argument.
struct ElementaryFunction {
  Operation operation;
  std::string_view name;
  double (*value)(double);
};

std::span<const ElementaryFunction> elementary_functions();

constexpr bool is_comparison(const Operation operation) {
  return operation >= Operation::less && operation <= Operation::equal;
}

/// Constant between its jumps, whatever its arguments.
constexpr bool is_step(const Operation operation) {
  return is_comparison(operation) || operation == Operation::floor;
}

const ElementaryFunction &elementary_function(Operation operation);

/// The result for one set of arguments; those beyond the operation's count are ignored.
double apply(Operation operation, double a, double b = 0, double c = 0);

/// Unlike std::min and std::max, these pass on a NaN from either side.
constexpr double strict_min(const double a, const double b) {
  return a < b ? a : a == a ? b : a;
}
constexpr double strict_max(const double a, const double b) {
  return a > b ? a : a == a ? b : a;
}

} // namespace adelm
