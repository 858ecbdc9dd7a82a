#include <adelm/data/data_file.h>

#include <adelm/errors.h>
#include <adelm/input/cells.h>
#include <adelm/input/table_reader.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <deque>
#include <numeric>

namespace adelm {
namespace {

/// A deque grows without copying, so a large table never needs twice its size.
using Column = std::deque<double>;

/// What follows the keyword in lines such as "# POINTS: 3 3", in lower case.
std::vector<std::string> entries(const TableReader &table, const std::string_view keyword) {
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

/// The counts of the POINTS line; empty without one.
std::vector<double> declared_counts(const TableReader &table) {
  for (std::string text : entries(table, "points")) {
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

bool is_spherical(const TableReader &table) {
  std::vector<std::string> headers = entries(table, "columns");
  if (!table.keys().empty())
    headers.push_back(table.keys()[0]);
  return std::ranges::any_of(headers, [](const std::string &header) {
    const std::string first = header.substr(0, header.find_first_of(" \t,;(["));
    return first == "r" || first == "radius";
  });
}

/// Whether sorting puts the names in the order of the axes, as for vy, vx or v, u or kxy, kxx.
bool sort_by_direction(const std::vector<std::string> &names) {
  const auto holds = [](const std::string &name, const char *part) {
    return name.find(part) != name.npos;
  };
  if (names.size() == 2 && holds(std::ranges::min(names), "east") &&
      holds(std::ranges::max(names), "north"))
    return true;
  for (const std::string_view letters : {"xyz", "uvw", "0123"}) {
    const auto alike = [&](const char a, const char b) {
      return a == b || (letters.find(a) != letters.npos && letters.find(b) != letters.npos);
    };
    if (std::ranges::all_of(
            names, [&](const auto &name) { return std::ranges::equal(name, names[0], alike); }))
      return true;
  }
  return false;
}

/// The coordinates in a column, ascending. Those within the given share of its extent count as one.
std::vector<double> distinct_values(const Column &column, const double share) {
  std::vector<double> values;
  std::ranges::unique_copy(column, std::back_inserter(values));
  std::ranges::sort(values);
  const double slack = share * (values.back() - values.front());
  return {values.begin(), std::unique(values.begin(), values.end(),
                                      [&](double a, double b) { return b - a <= slack; })};
}

class AsciiData : public DataFile {
public:
  AsciiData(const std::string &path, const DataFiles &request, const FieldContext &context)
      : path(path) {
    TableReader table(path);
    if (table.n_columns() == 0)
      fail("has no rows of numbers");
    if (is_spherical(table))
      fail("has spherical coordinates; only Cartesian and longitude-latitude grids can be read");
    time_entries = entries(table, "time");
    const std::vector<double> counts = declared_counts(table);
    const std::vector<std::size_t> coordinates = choose_coordinates(table, counts, context);
    const std::vector<std::size_t> components = choose_components(table, coordinates, request);
    grid.n_components = static_cast<int>(components.size());

    std::vector<Column> positions(coordinates.size()), columns(components.size());
    while (table.next_row()) {
      for (std::size_t d = 0; d < coordinates.size(); ++d)
        if (!(std::abs(positions[d].emplace_back(table.number(coordinates[d]))) < 1e100))
          table.fail(fmt::format("{} is not finite", "xyz"[d]));
      for (std::size_t c = 0; c < components.size(); ++c)
        if (std::abs(columns[c].emplace_back(table.number(components[c]))) > 1e300)
          table.fail(fmt::format("column {} is infinite", components[c] + 1));
    }
    find_axes(positions, counts);
    arrange(positions, columns);
    choose_level(request.level, context.dimension);
  }

  RecordTimes times() const override {
    RecordTimes result;
    for (const std::string &text : time_entries)
      if (const auto time = parse_number(text); time && result.seconds.empty())
        result.seconds = {*time};
    return result;
  }

  DataBlock read(const int component, const GridIndex &first,
                 const GridIndex &count) const override {
    DataBlock block = {std::vector<double>(count[0] * count[1] * count[2]),
                       {1, count[0], count[0] * count[1], 0}};
    auto to = block.values.begin();
    for (std::size_t k = level + first[2]; k < level + first[2] + count[2]; ++k)
      for (std::size_t j = first[1]; j < first[1] + count[1]; ++j)
        to = std::copy_n(
            &values[component][(k * grid.axes[1].size() + j) * grid.axes[0].size() + first[0]],
            count[0], to);
    return block;
  }

private:
  [[noreturn]] void fail(const std::string &complaint) const {
    throw InputError(fmt::format("'{}' {}.", path, complaint));
  }

  std::vector<std::size_t> choose_coordinates(const TableReader &table,
                                              const std::vector<double> &counts,
                                              const FieldContext &context) {
    int n = counts.empty() ? context.dimension : static_cast<int>(counts.size());
    while (counts.empty() && n < 3 && n + 1 < int(table.n_columns()) &&
           !table.coordinate_columns(n + 1).empty())
      ++n;
    if (n != context.dimension && (n != 3 || context.dimension != 2))
      fail(fmt::format("holds a grid in {}D, but the problem is {}D", n, context.dimension));
    if (table.n_columns() <= std::size_t(n))
      fail(fmt::format("has {} column(s), but needs {} for the coordinates and more for the values",
                       table.n_columns(), n));

    std::vector<std::size_t> columns = table.coordinate_columns(n);
    const std::vector<std::string> &keys = table.keys();
    if (!columns.empty()) {
      grid.geographic =
          n > 1 && keys[columns[0]].starts_with("lon") && keys[columns[1]].starts_with("lat");
      return columns;
    }
    for (int c = 0; c < std::ssize(keys); ++c)
      if (const auto d = coordinate_of_column(keys[c]);
          d && (c >= n ? *d < n : *d != c && (*d != 2 || c != n - 1)))
        fail(fmt::format("has the columns {}; name the coordinates {}", fmt::join(keys, ", "),
                         std::string_view("x, y, z").substr(0, 3 * n - 2)));
    columns.resize(n);
    std::iota(columns.begin(), columns.end(), 0);
    return columns;
  }

  std::vector<std::size_t> choose_components(const TableReader &table,
                                             const std::vector<std::size_t> &coordinates,
                                             const DataFiles &request) const {
    const std::vector<std::string> &keys = table.keys();
    std::vector<std::size_t> columns;
    for (const std::string &name : request.variables) {
      const std::string key = column_key(name);
      const double number = parse_number(name).value_or(0);
      if (std::ranges::count(keys, key) > 1)
        fail(fmt::format("has more than one column '{}'; give its number instead", name));
      if (const auto found = std::ranges::find(keys, key); found != keys.end())
        columns.push_back(found - keys.begin());
      else if (number >= 1 && number <= double(table.n_columns()) && number == std::floor(number))
        columns.push_back(static_cast<std::size_t>(number) - 1);
      else
        fail(fmt::format("has no column '{}'; it has {}{}the numbers 1 to {}", name,
                         fmt::join(keys, ", "), keys.empty() ? "" : ", or ", table.n_columns()));
    }
    if (!columns.empty())
      return columns;

    std::vector<std::string> names;
    for (std::size_t c = 0; c < table.n_columns(); ++c)
      // A table saved with its row numbers has no name above them.
      if (std::ranges::count(coordinates, c) == 0 && (keys.empty() || c > 0 || !keys[c].empty())) {
        columns.push_back(c);
        if (!keys.empty())
          names.push_back(keys[c]);
      }
    if (columns.empty())
      fail("has no column of values");
    if (!names.empty() && sort_by_direction(names))
      std::ranges::stable_sort(columns, {}, [&](const std::size_t c) { return keys[c]; });
    return columns;
  }

  void find_axes(const std::vector<Column> &positions, const std::vector<double> &declared) {
    const auto product = [](const std::vector<double> &factors) {
      return std::accumulate(factors.begin(), factors.end(), 1.0, std::multiplies());
    };
    const auto n_rows = static_cast<double>(positions[0].size());
    if (!declared.empty() && product(declared) != n_rows)
      fail(fmt::format("has {} rows, but its POINTS line announces {:.0f}{}", n_rows,
                       fmt::join(declared, " x "),
                       n_rows < product(declared) ? "; it may be truncated" : ""));
    std::vector<double> counts;
    // One grid line may be rounded differently from row to row.
    for (const double share : {0.0, 1e-12, 1e-5}) {
      counts.clear();
      for (std::size_t d = 0; d < positions.size(); ++d) {
        grid.axes[d] = distinct_values(positions[d], share);
        counts.push_back(static_cast<double>(grid.axes[d].size()));
      }
      if (product(counts) <= n_rows)
        break;
    }
    if (product(counts) > n_rows)
      fail(fmt::format("is truncated, or its points are scattered or curvilinear: a grid through "
                       "them has {:.0f} nodes, but there are {} rows",
                       fmt::join(counts, " x "), n_rows));
    if (!declared.empty() && product(counts) == n_rows &&
        !std::ranges::is_permutation(counts, declared))
      fail(fmt::format("holds a grid of {:.0f} points, but its POINTS line announces {:.0f}",
                       fmt::join(counts, " x "), fmt::join(declared, " x ")));
  }

  /// Puts rows that come in any order into that of the grid.
  void arrange(std::vector<Column> &positions, std::vector<Column> &columns) {
    const std::size_t n_rows = positions[0].size();
    std::vector<std::size_t> nodes(n_rows);
    std::vector<bool> seen(n_rows);
    descends = positions.size() == 3 && positions[2].front() > positions[2].back();
    for (std::size_t row = 0; row < n_rows; ++row) {
      std::array<double, 3> point = {};
      for (std::size_t d = positions.size(); d-- > 0; positions[d].pop_front()) {
        const std::vector<double> &axis = grid.axes[d];
        point[d] = positions[d].front();
        nodes[row] = nodes[row] * axis.size() +
                     (std::ranges::upper_bound(axis, point[d]) - axis.begin() - 1);
      }
      if (seen[nodes[row]])
        fail(fmt::format("has the point ({}) more than once",
                         fmt::join(point.begin(), point.begin() + positions.size(), ", ")));
      seen[nodes[row]] = true;
    }
    for (Column &column : columns) {
      std::vector<double> &arranged = values.emplace_back(n_rows);
      for (std::size_t row = 0; row < n_rows; ++row, column.pop_front())
        arranged[nodes[row]] = column.front();
    }
  }

  void choose_level(const int wanted, const int dimension) {
    if (dimension == 3)
      return;
    const std::size_t n_levels = grid.axes[2].size();
    if (wanted < 0 || std::size_t(wanted) >= n_levels)
      fail(fmt::format("has {} level(s), counted from 0, so Data level cannot be {}", n_levels,
                       wanted));
    level = descends ? n_levels - 1 - wanted : wanted;
    grid.axes[2] = {0};
  }

  std::string path;
  std::vector<std::string> time_entries;
  /// By component, on the ascending axes, with x running fastest.
  std::vector<std::vector<double>> values;
  /// Whether the file starts with its highest level.
  bool descends = false;
  std::size_t level = 0;
};

} // namespace

std::unique_ptr<DataFile> open_ascii_data(const std::string &path, const DataFiles &request,
                                          const FieldContext &context) {
  return std::make_unique<AsciiData>(path, request, context);
}

} // namespace adelm
