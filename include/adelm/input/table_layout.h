#pragma once

#include <adelm/input/column_name.h>

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace adelm {

/// How a table was saved.
struct TableLayout {
  /// A blank stands for any run of blanks.
  char separator = ',';
  /// One for each column. They are empty without a header.
  std::vector<ColumnName> names;
  bool has_header = false;
  /// A line above the first row that is no title, header or row of units, but holds numbers.
  std::string stray_line;
  /// A line of words under the header that might be meant as units.
  std::string ignored_line;
};

/// The layout, if this line is the first row of a table under those lines.
std::optional<TableLayout> layout_with_first_row(std::string_view line,
                                                 const std::vector<std::string> &lines_above);

/// As split_cells. Where blanks separate and a cell is left over, a date and its time become one.
bool split_row(std::string_view row, char separator, std::size_t n_columns,
               std::vector<std::string_view> &cells);

} // namespace adelm
