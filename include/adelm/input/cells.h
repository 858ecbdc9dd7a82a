#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace adelm {

/// Without the blanks at either end, no-break spaces included.
std::string_view trimmed(std::string_view text);

/// With the ASCII letters in lower case.
std::string lower_case(std::string_view text);

/// Splits a row of a table into cells without their quotes and outer blanks. The separator ' '
/// stands for any run of blanks. False if a quote is left open.
bool split_cells(std::string_view row, char separator, std::vector<std::string_view> &cells);

/// The number that fills a cell. It may have a decimal comma, or Fortran's exponent D.
std::optional<double> parse_number(std::string_view cell);

/// A column's name as names are compared: in lower case, and without a unit in brackets.
std::string column_key(std::string_view name);

} // namespace adelm
