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
constexpr std::size_t row_limit = 1 << 20;

/// In the order in which they are tried.
constexpr std::string_view separators = ";,|\t ";

bool is_number(const std::string_view cell) {
  return parse_number(cell).has_value();
}

bool is_blank_row(const std::string_view row) {
  return row.find_first_not_of(";,|\t \"") == row.npos || trimmed(row).empty();
}

void drop_empty_end(std::vector<std::string_view> &cells) {
  while (!cells.empty() && cells.back().empty())
    cells.pop_back();
}

/// Removes what stands before the names in "# x y" and "# Columns: x y".
std::string_view without_comment_mark(std::string_view header) {
  if (!trimmed(header).starts_with('#'))
    return header;
  header.remove_prefix(std::min(header.find_first_not_of("# \t"), header.size()));
  if (const auto colon = header.find(':'); lower_case(header).starts_with("column"))
    header.remove_prefix(colon == header.npos ? 0 : colon + 1);
  return header;
}

/// Whether the comma could group thousands, as in 12,345.
bool could_be_grouped(std::string_view cell) {
  cell.remove_prefix(cell.starts_with('-') || cell.starts_with('+'));
  const std::size_t comma = cell.find(',');
  return comma >= 1 && comma <= 3 && cell.size() == comma + 4 && cell[0] != '0' &&
         cell.find_first_not_of("0123456789,") == cell.npos;
}

std::string excerpt(const std::string_view cell) {
  std::size_t length = std::min<std::size_t>(cell.size(), 40);
  while (length < cell.size() && (cell[length] & 0xC0) == 0x80)
    ++length;
  return fmt::format("'{}{}'", cell.substr(0, length), length < cell.size() ? "..." : "");
}

} // namespace

std::optional<int> coordinate_of_column(const std::string_view key) {
  if (key == "x" || key == "lon" || key == "long" || key == "longitude" || key == "points:0")
    return 0;
  if (key == "y" || key == "lat" || key == "latitude" || key == "points:1")
    return 1;
  if (key == "z" || key == "points:2")
    return 2;
  return std::nullopt;
}

TableReader::TableReader(const std::string &path) : path(path), lines(path, size_limit) {
  while (next_line()) {
    if (!is_comment() && accept_as_first_row()) {
      row_is_pending = true;
      return;
    }
    if (lines_above.size() == preamble_limit)
      fail("still no row of numbers, and no header that names the columns x, y or z");
    lines_above.emplace_back(line);
  }
  width = 0;
}

std::vector<std::size_t> TableReader::coordinate_columns(const int dimension) const {
  std::vector<std::size_t> columns;
  for (int d = 0; d < dimension; ++d) {
    const std::string letter(1, "xyz"[d]);
    const bool has_letter = std::ranges::count(column_keys, letter) > 0;
    for (std::size_t c = 0; c < column_keys.size(); ++c)
      if (has_letter ? column_keys[c] == letter : coordinate_of_column(column_keys[c]) == d)
        columns.push_back(c);
    if (std::ssize(columns) == d)
      return {};
    if (std::ssize(columns) > d + 1)
      throw InputError(fmt::format("{}: more than one column is named as {}.", path, letter));
  }
  return columns;
}

bool TableReader::next_line() {
  while (lines.next(line)) {
    if (line.size() > row_limit)
      fail("the line is longer than 1 MB");
    if (!is_blank_row(line))
      return true;
  }
  return false;
}

/// A row may start with a spreadsheet's error value, or with a label such as #12.
bool TableReader::is_comment() {
  const std::string_view text = trimmed(line);
  if (!text.starts_with('#'))
    return text.starts_with("\"#") && width == 0;
  for (const char *error : {"#N/A", "#NAME?", "#NUM!", "#DIV/0!", "#REF!", "#VALUE!"})
    if (text.starts_with(error))
      return false;
  return true;
}

bool TableReader::accept_header(const std::string_view header, const char candidate,
                                const bool needs_coordinate) {
  std::vector<std::string_view> names;
  if (!split_cells(without_comment_mark(header), candidate, names))
    return false;
  drop_empty_end(names);
  if (candidate == ' ')
    std::erase_if(names, [](const auto name) { return name.find_first_of("([") == 0; });
  std::vector<std::string> found(names.size());
  std::ranges::transform(names, found.begin(), column_key);
  const bool has_coordinate = std::ranges::any_of(
      found, [](const auto &key) { return coordinate_of_column(key).has_value(); });

  // Any words could be a title or a comment, so these must match the row.
  const bool must_match = !has_coordinate || candidate == ' ' || trimmed(header).starts_with('#');
  if ((needs_coordinate && !has_coordinate) || (must_match && names.size() != cells.size()))
    return false;
  column_keys = found;
  width = found.size();
  separator = candidate;
  return true;
}

bool TableReader::accept_as_first_row() {
  const auto split = [&](const std::string_view row, const char candidate) {
    const bool closed = split_cells(row, candidate, cells);
    drop_empty_end(cells);
    return closed && !cells.empty();
  };
  const auto is_remark = [](const std::string &text) { return trimmed(text).starts_with('#'); };
  const auto last_text = std::find_if_not(lines_above.rbegin(), lines_above.rend(), is_remark);
  const bool has_text = last_text != lines_above.rend();

  // Under a header that names a coordinate, any line is a row.
  if (has_text)
    for (const char candidate : separators)
      if (split(line, candidate) && accept_header(*last_text, candidate, true) &&
          std::ranges::any_of(cells, is_number))
        return true;
  column_keys.clear();
  width = 0;

  const auto gives_numbers = [&](const char candidate) {
    return line.find(candidate) != line.npos && split(line, candidate) &&
           std::ranges::all_of(cells, is_number);
  };
  const auto found = std::ranges::find_if(separators, gives_numbers);
  if (found == separators.end() && !(split(line, ',') && cells.size() == 1 && is_number(cells[0])))
    return false;
  separator = found == separators.end() ? ',' : *found;
  width = cells.size();

  for (auto above = lines_above.rbegin(); above != lines_above.rend(); ++above)
    for (const char candidate : {separator, ' ', ','}) {
      const char row_separator = separator;
      if (accept_header(*above, candidate, true)) {
        separator = row_separator;
        return true;
      }
    }
  if (has_text && accept_header(*last_text, separator, false) &&
      std::ranges::any_of(column_keys, is_number))
    fail(fmt::format("the line above, {}, is neither a header nor a row of numbers",
                     excerpt(*last_text)));
  return true;
}

void TableReader::split_row() {
  if (!split_cells(line, separator, cells))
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
  cells.resize(width);
}

bool TableReader::next_row() {
  for (bool found = std::exchange(row_is_pending, false); found || next_line(); found = false)
    if (!is_comment()) {
      split_row();
      return true;
    }
  if (!doubtful_number.empty())
    throw InputError(fmt::format("{}: the comma in '{}' could mark decimals or thousands; write "
                                 "decimal points and no thousands separators.",
                                 path, doubtful_number));
  return false;
}

void TableReader::check_decimal_mark(const std::string_view cell) {
  if (cell.find('.') != cell.npos)
    line_with_point = lines.line_number();
  else if (cell.find(',') != cell.npos) {
    if (separator == ';' || !could_be_grouped(cell))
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

double TableReader::number(const std::size_t column) {
  const std::string_view cell = cells[column];
  if (const auto value = parse_number(cell)) {
    check_decimal_mark(cell);
    return *value;
  }
  if (cell.empty())
    fail(fmt::format("column {} has no value", column + 1));
  const bool is_grouped = cell.find_first_not_of("+-0123456789.,' \u00A0\u202F") == cell.npos &&
                          cell.find_first_of("0123456789") != cell.npos;
  fail(
      fmt::format("{} in column {} is not a number{}", excerpt(cell), column + 1,
                  is_grouped ? "; use one separator between columns, and none for thousands" : ""));
}

void TableReader::fail(const std::string_view cause) const {
  throw InputError(fmt::format("{}, line {}: {}.", path, lines.line_number(), cause));
}

} // namespace adelm
