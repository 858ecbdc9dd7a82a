#pragma once

#include <adelm/data/table_column.h>

#include <array>
#include <string>
#include <vector>

namespace adelm {

/// The grid through the rows of a table, which may come in any order.
class TableGrid {
public:
  /// The columns of x, y, z and the time. Null where the table has none.
  using Columns = std::array<const TableColumn *, 4>;

  explicit TableGrid(std::size_t n_rows) : n_rows(n_rows) {}

  /// Sets the axes by these columns, and says whether they have as many nodes as there are rows.
  bool fit(const Columns &columns);

  /// The node of each row, with x running fastest, on the axes fitted last. Throws InputError,
  /// which starts with the subject, unless each node has one row.
  std::vector<std::size_t> nodes_of_rows(const Columns &columns, const std::string &subject) const;

  /// Ascending. Without a column, an axis has the one node 0.
  std::array<std::vector<double>, 4> axes;

private:
  double n_nodes() const;

  std::size_t n_rows;
};

} // namespace adelm
