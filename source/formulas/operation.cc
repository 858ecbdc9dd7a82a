#include <adelm/formulas/operation.h>

#include <array>
#include <cmath>
#include <numbers>

namespace adelm {

namespace {

/// exp(x²) erfc(x), by its asymptotic series where the factors leave the range of a double.
double erfcx(const double x) {
  if (x < 10)
    return std::exp(x * x) * std::erfc(x);
  const double ratio = 0.5 / (x * x);
  double series = 1;
  for (int k = 14; k > 0; --k)
    series = 1 - (2 * k - 1) * ratio * series;
  return series * std::numbers::inv_sqrtpi / x;
}

constexpr auto functions = std::to_array<ElementaryFunction>({
    {Operation::sin, "sin", ::sin},       {Operation::cos, "cos", ::cos},
    {Operation::tan, "tan", ::tan},       {Operation::asin, "asin", ::asin},
    {Operation::acos, "acos", ::acos},    {Operation::atan, "atan", ::atan},
    {Operation::sinh, "sinh", ::sinh},    {Operation::cosh, "cosh", ::cosh},
    {Operation::tanh, "tanh", ::tanh},    {Operation::asinh, "asinh", ::asinh},
    {Operation::acosh, "acosh", ::acosh}, {Operation::atanh, "atanh", ::atanh},
    {Operation::exp, "exp", ::exp},       {Operation::log, "log", ::log},
    {Operation::log2, "log2", ::log2},    {Operation::log10, "log10", ::log10},
    {Operation::erf, "erf", ::erf},       {Operation::erfc, "erfc", ::erfc},
    {Operation::erfcx, "erfcx", erfcx},
});

} // namespace

std::span<const ElementaryFunction> elementary_functions() {
  return functions;
}

const ElementaryFunction &elementary_function(const Operation operation) {
  return functions[static_cast<int>(operation) - static_cast<int>(Operation::sin)];
}

double apply(const Operation operation, const double a, const double b, const double c) {
  switch (operation) {
  case Operation::add:
    return a + b;
  case Operation::subtract:
    return a - b;
  case Operation::multiply:
    return a * b;
  case Operation::divide:
    return a / b;
  case Operation::negate:
    return -a;
  case Operation::abs:
    return std::abs(a);
  case Operation::sqrt:
    return std::sqrt(a);
  case Operation::floor:
    return std::floor(a);
  case Operation::min:
    return strict_min(a, b);
  case Operation::max:
    return strict_max(a, b);
  case Operation::less:
    return a < b ? 1 : 0;
  case Operation::less_equal:
    return a <= b ? 1 : 0;
  case Operation::equal:
    return a == b ? 1 : 0;
  case Operation::select:
    return a != 0 ? b : c;
  case Operation::pow:
    return std::pow(a, b);
  case Operation::atan2:
    return std::atan2(a, b);
  default:
    return elementary_function(operation).value(a);
  }
}

} // namespace adelm
