#pragma once

#include <adelm/input/table_layout.h>
#include <adelm/input/text_file.h>

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace adelm {

/// Reads a table row by row, however it was saved. Throws InputError, naming file and line.
class TableReader {
public:
  explicit TableReader(const std::string &path);

  /// All lines above the first row.
  const std::vector<std::string> &preamble() const { return lines_above; }

  /// One for each column, so none if the file has no rows. They are empty without a header.
  const std::vector<ColumnName> &names() const { return layout.names; }
  bool has_header() const { return layout.has_header; }

  /// A warning of a line under the header that was not understood. Empty if there is none.
  std::string doubt() const;

  /// "'u'", or "3" for a column without a name.
  std::string label(std::size_t column) const;

  /// Moves to the next row, skipping comments and blank rows. False after the last.
  bool next_row();

  /// Of the current row, or else of the first. Empty also if the row ends before it.
  std::string_view cell(std::size_t column) const;
  bool has_cell(const std::size_t column) const { return column < cells.size(); }

  /// It may be NaN or infinite.
  std::optional<double> number(std::size_t column);

  /// The message that a cell of the current row is no number.
  std::string no_number(std::size_t column) const;

  /// A message about the current row.
  std::string message(std::string_view cause) const;
  [[noreturn]] void fail(std::string_view cause) const;

  const std::string path;

private:
  bool next_line();
  bool is_comment() const;
  void pass_over_line();
  void split_line();
  void check_decimal_mark(std::string_view cell);

  LineReader lines;
  std::string_view line;
  std::vector<std::string_view> cells;
  std::vector<std::string> lines_above;
  TableLayout layout;
  bool row_is_pending = false;
  std::size_t n_bytes_in_rows = 0;
  std::size_t n_other_bytes = 0;

  /// The last line with each decimal mark, and a number such as 1,234 while no other explains it.
  std::size_t line_with_point = 0;
  std::size_t line_with_comma = 0;
  std::string doubtful_number;
};

} // namespace adelm
