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

/// Whether a cell stands for a missing value: it is empty, or as in NA, #N/A, null and "-".
bool is_missing_mark(std::string_view cell);

/// Whether a cell starts with a digit, after any sign, point or mark of a detection limit.
bool starts_like_number(std::string_view cell);

/// Whether a cell starts as 2024-01-31, 31.1.24 or 31-Jan-2024 do, or as 12:30 does.
bool looks_like_date(std::string_view cell);
bool looks_like_clock(std::string_view cell);

/// The list has a blank before and after each word.
bool is_one_of(std::string_view word, std::string_view list);

/// The start of a text in quotes, for a message.
std::string quoted_start(std::string_view text);

} // namespace adelm
