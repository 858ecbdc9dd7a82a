#pragma once

#include <map>
#include <string>

namespace adelm {

/// The value of a formula without variables, such as `2*pi`. Throws InputError, also if the value
/// is not finite.
double evaluate_constant(const std::string &text, const std::map<std::string, double> &constants);

/// Adds definitions such as `a=1, b=2*a` to those known, which they may replace. Throws InputError.
std::map<std::string, double> parse_constants(const std::string &text,
                                              std::map<std::string, double> known);

} // namespace adelm
