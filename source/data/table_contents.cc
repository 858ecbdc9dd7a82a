#include <adelm/data/table_contents.h>

#include <adelm/errors.h>
#include <adelm/input/cells.h>
#include <adelm/input/memory_limit.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace adelm {
namespace {

/// Of the memory, the numbers of a table may take one part in so many.
constexpr std::size_t parts_of_memory = 4;

double product(const std::vector<double> &factors) {
  return std::accumulate(factors.begin(), factors.end(), 1.0, std::multiplies());
}

int count(const AxisColumns &axes) {
  return static_cast<int>(std::ranges::count_if(axes, &std::optional<std::size_t>::has_value));
}

std::vector<double> declared_counts(const TableReader &table) {
  for (std::string text : preamble_entries(table, "points")) {
    std::ranges::replace_if(
        text, [](const char c) { return c == ',' || c == ';' || c == '|' || c == '"'; }, ' ');
    std::vector<std::string_view> cells;
    split_cells(text, ' ', cells);
    std::vector<double> counts;
    counts.reserve(cells.size());
    for (const std::string_view cell : cells)
      counts.push_back(parse_number(cell).value_or(0));
    if (!counts.empty() && std::ranges::all_of(counts, [](const double n) { return n >= 1; }))
      return counts;
  }
  return {};
}

/// By its name, in any letter case if that tells it from the others, or by its number.
std::size_t find_column(const TableReader &table, const std::string &wanted) {
  const std::vector<ColumnName> &names = table.names();
  const std::string text = ColumnName(wanted).text;
  for (const bool respects_case : {true, false}) {
    const auto matches = [&](const ColumnName &name) {
      return respects_case ? name.text == text : lower_case(name.text) == lower_case(text);
    };
    if (std::ranges::count_if(names, matches) > 1)
      throw InputError(fmt::format("'{}' has more than one column '{}'; give its number instead.",
                                   table.path, wanted));
    if (const auto found = std::ranges::find_if(names, matches); found != names.end())
      return found - names.begin();
  }
  const double number = parse_number(wanted).value_or(0);
  if (number >= 1 && number <= double(names.size()) && number == std::floor(number))
    return static_cast<std::size_t>(number) - 1;
  std::string known;
  for (const ColumnName &name : names)
    known += table.has_header() ? name.text + ", " : "";
  throw InputError(fmt::format("'{}' has no column '{}'; it has {}{}the numbers 1 to {}.",
                               table.path, wanted, known, known.empty() ? "" : "or ",
                               names.size()));
}

std::vector<std::size_t> find_columns(const TableReader &table, const DataFiles &request) {
  if (table.names().empty())
    throw InputError(fmt::format("'{}' has no rows of numbers. Data is read from NetCDF files, and "
                                 "from tables with numbers and dates such as 2024-01-31T12:00:00.",
                                 table.path));
  std::vector<std::size_t> columns;
  columns.reserve(request.variables.size());
  for (const std::string &name : request.variables)
    columns.push_back(find_column(table, name));
  return columns;
}

std::vector<bool> all_but(const std::vector<std::size_t> &columns, const TableReader &table) {
  std::vector<bool> allowed(table.names().size(), true);
  for (const std::size_t column : columns)
    allowed[column] = false;
  return allowed;
}

/// A last column that no other could replace holds the values, as in "x y T" and "time depth".
std::vector<std::size_t> surely_values(const TableReader &table, std::vector<std::size_t> listed) {
  const std::vector<ColumnName> &names = table.names();
  const auto could_be_axis = [](const ColumnName &name) {
    return name.axis() || name.is_of_time();
  };
  const std::size_t last = names.size() - 1;
  if (listed.empty() && last > 0 && std::ranges::all_of(names, could_be_axis))
    listed = {last};
  else if (names[last].text == "T")
    listed.push_back(last);
  return listed;
}

} // namespace

std::vector<std::string> preamble_entries(const TableReader &table,
                                          const std::string_view keyword) {
  constexpr std::string_view padding = "#\"',;| \t";
  std::vector<std::string> found;
  for (const std::string &line : table.preamble()) {
    std::string text = lower_case(line);
    text.erase(0, text.find_first_not_of(padding));
    text.erase(text.find_last_not_of(padding) + 1);
    if (!text.starts_with(keyword))
      continue;
    const std::size_t mark = text.find_first_not_of(" \t", keyword.size());
    if (mark != text.npos && (text[mark] == ':' || text[mark] == '='))
      found.push_back(text.erase(0, text.find_first_not_of(padding, mark + 1)));
  }
  return found;
}

TableContents::TableContents(TableReader &table, const DataFiles &request,
                             const FieldContext &context)
    : listed(find_columns(table, request)),
      times(table, all_but(surely_values(table, listed), table), request.time_units), table(table),
      declared(declared_counts(table)) {
  plan_axes(context.dimension);
  read_rows();
  choose_grid();
  check_declared_counts();
}

bool TableContents::is_axis(const std::size_t column) const {
  return std::ranges::count(axes, column) > 0 ||
         (has_time_axis && std::ranges::count(times.columns, column) > 0);
}

std::optional<AxisColumns> TableContents::leading_columns() const {
  const std::vector<ColumnName> &names = table.names();
  // Any column is a grid in 1D, so there the time has to count for more.
  if (std::ssize(names) <= n_axes || (n_axes == 1 && times.exists() && !times.is_doubtful()))
    return std::nullopt;
  std::vector<std::size_t> first;
  for (int c = 0; c < std::ssize(names); ++c) {
    const std::optional<int> d = names[c].axis();
    const bool is_named = d && names[c].plainness != ColumnName::among_other_words;
    if (c >= n_axes ? is_named && *d < std::min(n_axes, 2)
                    : std::ranges::count(times.columns, c) > 0 || names[c].is_velocity_letter ||
                          (d && *d != c && (*d != 2 || c != n_axes - 1)))
      return std::nullopt;
    if (c < n_axes)
      first.push_back(c);
  }
  AxisColumns found;
  fill_by_position(table, first, n_axes, found);
  return found;
}

void TableContents::plan_axes(const int dimension) {
  const std::vector<ColumnName> &names = table.names();
  n_axes = declared.empty() || times.exists() ? dimension : static_cast<int>(declared.size());
  if (n_axes != dimension && (n_axes != 3 || dimension != 2))
    fail(fmt::format("holds a grid in {}D, but the problem is {}D", n_axes, dimension));

  leading = leading_columns();

  // A steady table may list a coordinate as a value too.
  std::vector<bool> allowed = all_but(surely_values(table, listed), table);
  for (std::size_t c = 0; c < names.size(); ++c)
    if (!times.exists() && names[c].axis().value_or(2) < std::min(n_axes, 2))
      allowed[c] = true;
  axes = named_axes(table, allowed);
  vertical = std::exchange(axes[2], std::nullopt);
  vertical_direction = n_axes == 2 && axes[1] ? 2 : n_axes - 1;
  if (axes[vertical_direction])
    vertical.reset();

  for (std::size_t c = 0; c < names.size(); ++c)
    // A table saved with its row numbers has no name above them.
    if (std::ranges::count(axes, c) == 0 && c != vertical &&
        std::ranges::count(times.columns, c) == 0 &&
        (!table.has_header() || (allowed[c] && !names[c].text.empty() && table.number(c))))
      unnamed.push_back(c);
  const bool keeps_last_as_values = listed.empty() && !unnamed.empty() && allowed.back();
  if (keeps_last_as_values && !(vertical > unnamed.back() && count(axes) == 0))
    unnamed.pop_back();

  // With nothing else to tell the rows apart, there is no choice.
  needs_time = times.exists() && count(axes) == 0 &&
               !(names[times.columns[0]].text == "T" && std::ssize(unnamed) >= n_axes);
  const bool needs_all = !needs_time && (count(axes) == 0 || !declared.empty());
  if (vertical && vertical_direction < n_axes &&
      (names[*vertical].meaning == Meaning::z ||
       (needs_all && std::ranges::count_if(unnamed, [&](const std::size_t c) {
                       return c < vertical;
                     }) < n_axes - count(axes))))
    axes[vertical_direction] = std::exchange(vertical, std::nullopt);
  unnamed.resize(std::min<std::size_t>(unnamed.size(), std::max(0, n_axes - count(axes))));
  if (needs_all && (count(axes) == 0 || std::ssize(unnamed) + count(axes) == n_axes)) {
    if (std::ssize(unnamed) + count(axes) < n_axes && leading)
      axes = *leading;
    if (std::ssize(unnamed) + count(axes) < n_axes)
      fail(fmt::format("has {} column(s), but needs {} for the coordinates and more for the "
                       "values. A series in time needs a header such as time,value",
                       names.size(), n_axes));
    fill_by_position(table, std::exchange(unnamed, {}), n_axes, axes);
    if (axes[vertical_direction])
      vertical.reset();
  }
}

void TableContents::read_rows() {
  for (std::size_t c = 0; c < table.names().size(); ++c)
    if (listed.empty() || (leading && c < std::size_t(n_axes)) ||
        std::ranges::count(axes, c) + std::ranges::count(listed, c) +
                std::ranges::count(unnamed, c) + (c == vertical) >
            0)
      columns[c];
  // Putting the rows in order takes two more numbers for each.
  const std::size_t row_limit =
      memory_limit() / parts_of_memory / sizeof(double) / (columns.size() + times.exists() + 2);
  const double most_rows = declared.empty() || times.exists() ? HUGE_VAL : product(declared);
  while (table.next_row()) {
    if (static_cast<double>(++n_rows) > most_rows)
      table.fail(fmt::format("more rows than the limit of {:.0f} that its POINTS line announces",
                             fmt::join(declared, " x ")));
    if (n_rows > row_limit)
      table.fail(fmt::format("more than {} rows, the limit for these columns in {:.1f} GB of "
                             "memory. NetCDF is read in parts, and may be larger",
                             row_limit, static_cast<double>(memory_limit()) / (1 << 30)));
    for (auto &[c, column] : columns)
      column.add(table, c);
    if (times.exists())
      times.add(table);
  }
  times.settle_order();
}

/// After the reading by position, those with the fewest guesses come first.
std::vector<TableContents::Choice> TableContents::choices() const {
  std::vector<Choice> all;
  if (leading)
    all = {{*leading, false}, {*leading, times.exists()}};
  for (auto end = unnamed.begin();; ++end) {
    for (const bool has_vertical : {false, true})
      for (const bool has_time : {false, true}) {
        if ((has_vertical && !vertical) || (has_time ? !times.exists() : needs_time))
          continue;
        Choice choice = {axes, has_time};
        if (has_vertical)
          choice.axes[vertical_direction] = vertical;
        const auto is_of_vector = [&](const std::size_t c) {
          return table.names()[c].is_velocity_letter;
        };
        if (std::any_of(unnamed.begin(), end, is_of_vector))
          continue;
        fill_by_position(table, {unnamed.begin(), end}, n_axes, choice.axes);
        all.push_back(choice);
      }
    if (end == unnamed.end())
      return all;
  }
}

void TableContents::choose_grid() {
  const auto columns_of = [&](const Choice &choice) {
    TableGrid::Columns found = {nullptr, nullptr, nullptr, choice.has_time ? &times.rows : nullptr};
    for (int d = 0; d < 3; ++d)
      if (const std::optional<std::size_t> c = choice.axes[d])
        found[d] = &columns.at(*c);
    return found;
  };
  const auto is_complete = [](const TableColumn *c) {
    return c == nullptr || c->first_gap.empty();
  };
  TableGrid grid(n_rows);
  const std::vector<Choice> all = choices();
  const auto fitting = std::ranges::find_if(all, [&](const Choice &choice) {
    if (!std::ranges::all_of(columns_of(choice), is_complete) || !grid.fit(columns_of(choice)))
      return false;
    // A guessed axis with one node shows nothing.
    for (int d = 0; d < 3; ++d)
      if (choice.axes[d] && choice.axes[d] != axes[d] && grid.axes[d].size() == 1)
        return false;
    return true;
  });
  // What is wrong is told of the axes that the header names.
  const Choice choice =
      fitting != all.end()
          ? *fitting
          : Choice{axes,
                   needs_time || (times.exists() && table.names()[times.columns[0]].text != "T")};
  axes = choice.axes;
  has_time_axis = choice.has_time;
  refuse_spherical(table, axes);
  if (fitting == all.end()) {
    for (const TableColumn *column : columns_of(choice))
      if (column != nullptr)
        column->require_coordinates();
    if (!declared.empty() && !has_time_axis && product(declared) > static_cast<double>(n_rows))
      check_declared_counts();
    grid.fit(columns_of(choice));
  }
  const std::string guess = guessed_axes(table, axes);
  nodes_of_rows = grid.nodes_of_rows(
      columns_of(choice),
      fmt::format("'{}'{}", table.path, guess.empty() ? "" : ", with " + guess + ","));
  nodes = std::move(grid.axes);
}

void TableContents::check_declared_counts() const {
  if (declared.empty())
    return;
  const auto n_times = static_cast<double>(has_time_axis ? nodes[3].size() : 1);
  const auto n = static_cast<double>(n_rows);
  if (product(declared) != n && product(declared) * n_times != n)
    fail(fmt::format("has {} rows, but its POINTS line announces {:.0f}{}", n_rows,
                     fmt::join(declared, " x "),
                     n < product(declared) * n_times ? "; it may be truncated" : ""));
  std::vector<double> counts;
  for (int d = 0; d < 3; ++d)
    if (axes[d])
      counts.push_back(static_cast<double>(nodes[d].size()));
  if (!has_time_axis && !std::ranges::is_permutation(counts, declared))
    fail(fmt::format("holds a grid of {:.0f} points, but its POINTS line announces {:.0f}",
                     fmt::join(counts, " x "), fmt::join(declared, " x ")));
}

void TableContents::fail(const std::string &complaint) const {
  throw InputError(fmt::format("'{}' {}.", table.path, complaint));
}

} // namespace adelm
