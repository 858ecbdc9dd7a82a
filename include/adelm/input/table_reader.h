#pragma once

#include <adelm/input/text_file.h>

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace adelm {

/// The direction (0 to 2) that a column of this key holds, as for "x" or "latitude".
std::optional<int> coordinate_of_column(std::string_view key);

/// Reads a table of coordinates and other columns row by row, and works out how it was saved: the
/// separator, the decimal mark, and which lines above the first row are titles or the header.
/// Throws InputError, naming file and line.
class TableReader {
public:
  explicit TableReader(const std::string &path);

  /// All lines above the first row.
  const std::vector<std::string> &preamble() const { return lines_above; }

  /// The column_key() of each column; empty without a header.
  const std::vector<std::string> &keys() const { return column_keys; }

  /// Zero if the file has no rows.
  std::size_t n_columns() const { return width; }

  /// The columns that the header names as the coordinates; empty unless it names them all.
  std::vector<std::size_t> coordinate_columns(int dimension) const;

  /// Moves to the next row, skipping comments and blank rows. False after the last.
  bool next_row();

  /// Of the current row. It may be NaN or infinite.
  double number(std::size_t column);

  /// Throws InputError for the current row.
  [[noreturn]] void fail(std::string_view cause) const;

private:
  bool next_line();
  bool is_comment();
  bool accept_as_first_row();
  bool accept_header(std::string_view header, char candidate, bool needs_coordinate);
  void split_row();
  void check_decimal_mark(std::string_view cell);

  std::string path;
  LineReader lines;
  std::string_view line;
  std::vector<std::string_view> cells;
  std::vector<std::string> lines_above;
  std::vector<std::string> column_keys;
  std::size_t width = 0;
  char separator = ',';
  bool row_is_pending = false;

  /// The last line with each decimal mark, and a number such as 1,234 while no other explains it.
  std::size_t line_with_point = 0;
  std::size_t line_with_comma = 0;
  std::string doubtful_number;
};

} // namespace adelm
