#include <adelm/input/table_reader.h>

#include <adelm/errors.h>
#include <adelm/input/cells.h>

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace adelm {
namespace {

constexpr std::size_t size_limit = std::size_t(16) << 30;
constexpr std::size_t preamble_limit = 10000;
constexpr std::size_t line_limit = 1 << 20;

/// Comments, titles and blank lines may take this much more than the rows do.
constexpr std::size_t comment_limit = 16 << 20;

bool is_blank_row(const std::string_view row) {
  return row.find_first_not_of(";,|\t \"") == row.npos || trimmed(row).empty();
}

/// Whether the comma could group thousands, as in 12,345.
bool could_be_grouped(std::string_view cell) {
  cell.remove_prefix(cell.starts_with('-') || cell.starts_with('+'));
  const std::size_t comma = cell.find(',');
  return comma >= 1 && comma <= 3 && cell.size() == comma + 4 && cell[0] != '0' &&
         cell.find_first_not_of("0123456789,") == cell.npos;
}

} // namespace

TableReader::TableReader(const std::string &path) : path(path), lines(path, size_limit) {
  while (next_line()) {
    if (const auto found = is_comment() ? std::nullopt : layout_with_first_row(line, lines_above)) {
      layout = *found;
      if (!layout.stray_line.empty())
        fail(fmt::format("the line above, {}, is neither a header nor a row of numbers",
                         quoted_start(layout.stray_line)));
      split_line();
      row_is_pending = true;
      return;
    }
    if (lines_above.size() == preamble_limit)
      fail(fmt::format("still no row of numbers; the limit is {} lines above the first",
                       preamble_limit));
    pass_over_line();
    lines_above.emplace_back(line);
  }
}

std::string TableReader::doubt() const {
  return layout.ignored_line.empty()
             ? ""
             : fmt::format("the line {} under the header of '{}' holds no known units, and is "
                           "passed over.",
                           quoted_start(layout.ignored_line), path);
}

std::string TableReader::label(const std::size_t column) const {
  return names()[column].text.empty() ? std::to_string(column + 1)
                                      : quoted_start(names()[column].text);
}

bool TableReader::next_line() {
  while (lines.next(line)) {
    if (line.size() > line_limit)
      fail("the line is longer than the limit of 1 MB");
    if (!is_blank_row(line))
      return true;
    pass_over_line();
  }
  return false;
}

/// A row may start with a spreadsheet's error value, or with a label such as #12.
bool TableReader::is_comment() const {
  const std::string_view text = trimmed(line);
  if (!text.starts_with('#'))
    return text.starts_with("\"#") && names().empty();
  for (const char *error : {"#N/A", "#NAME?", "#NUM!", "#DIV/0!", "#REF!", "#VALUE!"})
    if (text.starts_with(error))
      return false;
  return true;
}

void TableReader::pass_over_line() {
  n_other_bytes += line.size() + 1;
  if (n_other_bytes > n_bytes_in_rows + comment_limit)
    fail(fmt::format("too many comments and blank lines; the limit is {} MB more than the rows",
                     comment_limit >> 20));
}

void TableReader::split_line() {
  const std::size_t width = names().size();
  const char separator = layout.separator;
  n_bytes_in_rows += line.size();
  if (!split_row(line, separator, width, cells))
    fail("a quote is not closed on its line");
  while (cells.size() > width && cells.back().empty())
    cells.pop_back();
  if (cells.size() == width)
    return;
  if (separator == '\t' || separator == ' ') {
    std::vector<std::string_view> other;
    if (split_cells(line, separator == ' ' ? '\t' : ' ', other) && other.size() == width) {
      cells = other;
      return;
    }
  }
  if (cells.size() > width || separator == ' ')
    fail(fmt::format("{} values, but the table has {} columns{}", cells.size(), width,
                     separator == ',' ? "; with decimal commas, separate columns by ';'" : ""));
}

bool TableReader::next_row() {
  if (std::exchange(row_is_pending, false))
    return true;
  for (; next_line(); pass_over_line())
    if (!is_comment()) {
      split_line();
      return true;
    }
  if (!doubtful_number.empty())
    throw InputError(fmt::format("{}: the comma in '{}' could mark decimals or thousands; write "
                                 "decimal points and no thousands separators.",
                                 path, doubtful_number));
  return false;
}

std::string_view TableReader::cell(const std::size_t column) const {
  return has_cell(column) ? cells[column] : std::string_view();
}

void TableReader::check_decimal_mark(const std::string_view cell) {
  if (cell.find('.') != cell.npos)
    line_with_point = lines.line_number();
  else if (cell.find(',') != cell.npos) {
    if (layout.separator == ';' || !could_be_grouped(cell))
      doubtful_number.clear();
    else if (line_with_comma == 0)
      doubtful_number = cell;
    line_with_comma = lines.line_number();
  }
  if (line_with_point > 0 && line_with_comma > 0)
    fail(fmt::format("numbers have a point (line {}) and a comma (line {}), so one may group "
                     "thousands; use one decimal mark and no thousands separators",
                     line_with_point, line_with_comma));
}

std::optional<double> TableReader::number(const std::size_t column) {
  const std::optional<double> value = parse_number(cell(column));
  if (value)
    check_decimal_mark(cells[column]);
  return value;
}

std::string TableReader::no_number(const std::size_t column) const {
  const std::string_view text = cell(column);
  if (text.empty())
    return message(fmt::format("column {} has no value{}", column + 1,
                               has_cell(column) ? "" : ", as the row ends before it"));
  const bool is_grouped = text.find_first_not_of("+-0123456789.,' \u00A0\u202F") == text.npos &&
                          starts_like_number(text) && !looks_like_date(text);
  return message(
      fmt::format("{} in column {} is not a number{}", quoted_start(text), column + 1,
                  is_grouped ? "; use one separator between columns, and none for thousands" : ""));
}

std::string TableReader::message(const std::string_view cause) const {
  return fmt::format("{}, line {}: {}.", path, lines.line_number(), cause);
}

void TableReader::fail(const std::string_view cause) const {
  throw InputError(message(cause));
}

} // namespace adelm
