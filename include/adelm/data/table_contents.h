#pragma once

#include <adelm/data/table_coordinates.h>
#include <adelm/data/table_grid.h>
#include <adelm/data/table_times.h>

#include <map>

namespace adelm {

/// What follows the keyword in the lines above a table, as in "# POINTS: 3 3", in lower case.
std::vector<std::string> preamble_entries(const TableReader &table, std::string_view keyword);

/// A table of data that has been read, and which of its columns span its grid. A time, a depth or
/// a column of unknown name is an axis only if the points repeat without it. Throws InputError.
class TableContents {
public:
  TableContents(TableReader &table, const DataFiles &request, const FieldContext &context);

  bool is_axis(std::size_t column) const;

  /// Those of Data variables.
  std::vector<std::size_t> listed;
  TableTimes times;
  AxisColumns axes;
  bool has_time_axis = false;

  /// All that may be values, by their index.
  std::map<std::size_t, TableColumn> columns;
  /// The ascending x, y, z and numbers of `times`, and the node of each row.
  std::array<std::vector<double>, 4> nodes;
  std::vector<std::size_t> nodes_of_rows;

private:
  struct Choice {
    AxisColumns axes;
    bool has_time = false;
  };

  std::optional<AxisColumns> leading_columns() const;
  void plan_axes(int dimension);
  void read_rows();
  std::vector<Choice> choices() const;
  void choose_grid();
  void check_declared_counts() const;
  [[noreturn]] void fail(const std::string &complaint) const;

  TableReader &table;
  /// Of the POINTS line; empty without one.
  std::vector<double> declared;
  int n_axes = 0;
  bool needs_time = false;
  /// The reading by position alone, if the header does not speak against it.
  std::optional<AxisColumns> leading;
  /// Those that become axes if the others do not tell the rows apart.
  std::optional<std::size_t> vertical;
  int vertical_direction = 2;
  std::vector<std::size_t> unnamed;
  std::size_t n_rows = 0;
};

} // namespace adelm
