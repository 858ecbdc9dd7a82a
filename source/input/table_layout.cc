#include <adelm/input/table_layout.h>

#include <adelm/input/cells.h>

#include <algorithm>
#include <array>

namespace adelm {
namespace {

using Cells = std::vector<std::string_view>;

/// In the order in which they are tried.
constexpr std::string_view separators = ";,|\t ";

/// Data loggers write a header, a row of units and a third line.
constexpr std::size_t most_header_lines = 3;

/// As in a spreadsheet.
constexpr std::size_t column_limit = 16384;

bool is_number(const std::string_view cell) {
  return parse_number(cell).has_value();
}

bool is_value(const std::string_view cell) {
  return is_number(cell) || looks_like_date(cell) || looks_like_clock(cell) ||
         is_missing_mark(cell);
}

bool is_remark(const std::string_view line) {
  return trimmed(line).starts_with('#');
}

std::string_view span(const std::string_view first, const std::string_view last) {
  return {first.data(), last.data() + last.size()};
}

/// Without the empty cells at its end. Empty if the line cannot be split so.
Cells cells_of(const std::string_view line, const char separator, const std::size_t n_columns) {
  Cells cells;
  if (!split_row(line, separator, n_columns, cells) || cells.size() > column_limit)
    return {};
  while (!cells.empty() && cells.back().empty())
    cells.pop_back();
  return cells;
}

/// Whether it starts as in "# Columns: x y".
bool announces_columns(std::string_view line) {
  line.remove_prefix(std::min(line.find_first_not_of("# \t"), line.size()));
  return lower_case(line.substr(0, 6)) == "column" && line.find(':') != line.npos;
}

/// The cells of a header or a row of units. Between blanks, brackets keep their words together.
Cells labels_of(std::string_view line, const char separator, const bool joins_brackets) {
  if (is_remark(line))
    line.remove_prefix(announces_columns(line)
                           ? line.find(':') + 1
                           : std::min(line.find_first_not_of("# \t"), line.size()));
  Cells cells = cells_of(line, separator, 0);
  if (separator != ' ')
    return cells;
  Cells labels;
  bool is_open = false;
  for (const std::string_view cell : cells) {
    if (!labels.empty() && (is_open || (joins_brackets && cell.find_first_of("([") == 0)))
      labels.back() = span(labels.back(), cell);
    else
      labels.push_back(cell);
    if (const std::size_t last = cell.find_last_of("([)]"); last != cell.npos)
      is_open = cell[last] == '(' || cell[last] == '[';
  }
  return labels;
}

/// The columns whose names show that their line is a header, and no title. Names that only hint at
/// a direction, as north and start_lat do, must come in a pair.
std::vector<std::size_t> anchors_of(const std::vector<ColumnName> &names) {
  std::vector<std::size_t> anchors;
  std::array<std::vector<std::size_t>, 3> hints;
  for (std::size_t c = 0; c < names.size(); ++c) {
    const ColumnName &name = names[c];
    const std::optional<int> hint = name.axis() ? name.axis() : name.direction;
    if (name.meaning != Meaning::unknown && name.meaning < Meaning::speed &&
        name.plainness != ColumnName::among_other_words)
      anchors.push_back(c);
    else if (hint && !name.is_velocity_letter)
      hints[*hint].push_back(c);
  }
  if (anchors.empty() && hints[0].size() == 1 && hints[1].size() == 1)
    return {hints[0][0], hints[1][0]};
  return anchors;
}

/// A comment such as "# time in seconds" or "# TIME: 3" names no columns.
bool is_prose(const std::vector<ColumnName> &names) {
  return std::ranges::any_of(names, [](const ColumnName &name) {
    return is_number(name.text) || name.text.ends_with(':') ||
           is_one_of(name.text, " in of the is are at and for from by with on = ");
  });
}

/// The names in a line that could head this row.
std::optional<std::vector<ColumnName>> header_in(const std::string_view line, const char separator,
                                                 const std::string_view row,
                                                 const char row_separator,
                                                 const bool needs_anchor) {
  const Cells labels = labels_of(line, separator, true);
  // "time,h" is no single name with a unit.
  if (labels.size() == 1 && labels[0].find_first_of(";,|\t") != labels[0].npos)
    return std::nullopt;
  std::vector<ColumnName> names(labels.begin(), labels.end());
  const bool has_anchor = !anchors_of(names).empty();
  const bool names_an_axis = std::ranges::any_of(names, [](const ColumnName &name) {
    return name.axis() && name.plainness <= ColumnName::word && name.meaning < Meaning::depth;
  });
  if (names.empty() || (needs_anchor && !has_anchor && !announces_columns(line)) ||
      (!names_an_axis && (is_remark(line) || separator == ' ') && is_prose(names)))
    return std::nullopt;
  // Any words could be a title or a comment, so these must match the row.
  Cells cells;
  split_row(row, row_separator, names.size(), cells);
  while (cells.size() > names.size() && cells.back().empty())
    cells.pop_back();
  const bool may_differ = has_anchor && separator != ' ' && !is_remark(line) &&
                          (names_an_axis || (names.size() > 1 && cells.size() > 1));
  return cells.size() == names.size() || may_differ ? std::optional(names) : std::nullopt;
}

/// Empty unless the line holds units and names no coordinate.
Cells units_in(const std::string_view line, const char separator, const std::size_t n_columns) {
  Cells cells = labels_of(line, separator, false);
  const auto is_name_or_value = [](const std::string_view cell) {
    if (const std::optional<double> number = parse_number(cell))
      return !(*number > 0 && *number <= 1);
    return looks_like_date(cell) || cell.starts_with('#') ||
           (ColumnName(cell).axis() && !looks_like_units(cell));
  };
  if (cells.size() > n_columns || (separator == ' ' && cells.size() < n_columns) ||
      std::ranges::none_of(cells, looks_like_units) || std::ranges::any_of(cells, is_name_or_value))
    return {};
  for (std::string_view &cell : cells)
    if (cell.size() >= 2 && cell.find_first_of("([") == 0 &&
        cell.find_first_of(")]") == cell.size() - 1)
      cell = trimmed(cell.substr(1, cell.size() - 2));
  return cells;
}

/// In "# YY MM DD hh mm" the second mm is the minute.
void tell_minutes_from_months(std::vector<ColumnName> &names) {
  for (std::size_t c = 1; c < names.size(); ++c)
    if (names[c - 1].meaning == Meaning::hour && is_one_of(lower_case(names[c].text), " mm min "))
      names[c].meaning = Meaning::minute;
}

class LayoutSearch {
public:
  LayoutSearch(const std::string_view row, const std::vector<std::string> &above)
      : row(row), above(above) {
    for (std::size_t i = above.size(); i-- > 0 && texts.size() < most_header_lines;)
      if (!is_remark(above[i]))
        texts.push_back(i);
  }

  /// Under a header that names a coordinate or a time, a row may also hold text.
  std::optional<TableLayout> under_header() const {
    for (const char separator : separators) {
      const Cells cells = cells_of(row, separator, 0);
      if (cells.empty() ||
          (std::ranges::none_of(cells, is_number) && !std::ranges::all_of(cells, is_value)))
        continue;
      for (const std::size_t i : texts)
        if (auto layout = headed_by(i, separator, separator, true); layout && fits(*layout))
          return layout;
    }
    return std::nullopt;
  }

  /// A row of numbers and dates needs no header. It may have one anywhere above it.
  std::optional<TableLayout> of_numbers() const {
    const auto gives_values = [&](const char separator) {
      const Cells cells = cells_of(row, separator, 0);
      return (row.find(separator) != row.npos || separator == ' ') &&
             std::ranges::any_of(cells, is_number) && std::ranges::all_of(cells, is_value);
    };
    const auto found = std::ranges::find_if(separators, gives_values);
    if (found == separators.end())
      return std::nullopt;
    const char separator = row.find(*found) == row.npos ? ',' : *found;

    for (std::size_t i = above.size(); i-- > 0;)
      for (const char candidate : {separator, ' ', ','})
        if (auto layout = headed_by(i, candidate, separator, true))
          return layout;
    for (const std::size_t i : texts)
      if (auto layout = headed_by(i, separator, separator, false)) {
        if (std::ranges::any_of(layout->names, is_number, &ColumnName::text))
          layout->stray_line = above[i];
        return layout;
      } else if (units_in(above[i], separator, column_limit).empty())
        break;
    Cells cells = cells_of(row, separator, 0);
    cells = cells_of(row, separator, cells.size() - 1);
    return TableLayout{separator, std::vector<ColumnName>(cells.size()), false, {}, {}};
  }

private:
  /// Whether a column that the header names holds the start of a number or a date.
  bool fits(const TableLayout &layout) const {
    Cells cells;
    split_row(row, layout.separator, layout.names.size(), cells);
    return std::ranges::any_of(anchors_of(layout.names), [&](const std::size_t c) {
      return c < cells.size() && (starts_like_number(cells[c]) || is_number(cells[c]));
    });
  }

  std::optional<TableLayout> headed_by(const std::size_t i, const char separator,
                                       const char row_separator, const bool needs_anchor) const {
    const auto header = [&](const std::size_t line) {
      return header_in(above[line], separator, row, row_separator, needs_anchor);
    };
    const auto names = header(i);
    // "days" could be a name too.
    if (!names || (i > 0 && !units_in(above[i], separator, names->size()).empty() && header(i - 1)))
      return std::nullopt;
    TableLayout layout = {row_separator, *names, true, {}, {}};
    tell_minutes_from_months(layout.names);

    const Cells units =
        i + 1 < above.size() ? units_in(above[i + 1], separator, names->size()) : Cells();
    for (std::size_t c = 0; c < units.size(); ++c)
      if (!units[c].empty()) {
        layout.names[c].units = units[c];
        layout.names[c].place_of_units =
            is_remark(above[i + 1]) ? ColumnName::Place::brackets : ColumnName::Place::row;
      }
    for (const std::size_t text : texts)
      if (text > i + !units.empty()) {
        const Cells cells = cells_of(above[text], row_separator, 0);
        if (std::ranges::any_of(cells, is_number) || std::ranges::any_of(cells, looks_like_date))
          layout.stray_line = above[text];
        else if (units.empty() && above[text].find_first_not_of("-=_+:;,| \t") != row.npos)
          layout.ignored_line = above[text];
      }
    return layout;
  }

  std::string_view row;
  const std::vector<std::string> &above;
  /// The last lines that are no comments, from the nearest upward.
  std::vector<std::size_t> texts;
};

} // namespace

std::optional<TableLayout> layout_with_first_row(const std::string_view line,
                                                 const std::vector<std::string> &lines_above) {
  const LayoutSearch search(line, lines_above);
  const std::optional<TableLayout> layout = search.under_header();
  return layout ? layout : search.of_numbers();
}

bool split_row(const std::string_view row, const char separator, const std::size_t n_columns,
               Cells &cells) {
  if (!split_cells(row, separator, cells))
    return false;
  for (std::size_t c = 1; separator == ' ' && cells.size() == n_columns + 1 && c < cells.size();
       ++c)
    if (looks_like_date(cells[c - 1]) && looks_like_clock(cells[c])) {
      cells[c - 1] = span(cells[c - 1], cells[c]);
      cells.erase(cells.begin() + c);
    }
  return true;
}

} // namespace adelm
