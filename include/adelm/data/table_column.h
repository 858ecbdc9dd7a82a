#pragma once

#include <adelm/input/table_reader.h>

#include <deque>
#include <string>

namespace adelm {

/// The numbers in one column of a table. What is wrong with it counts only once it is used.
struct TableColumn {
  /// Adds a cell of the table's current row, with NaN for all but a number.
  void add(TableReader &table, std::size_t column);

  /// Throw InputError for the first cell that is no finite number, or, among values, that is not
  /// a missing one either.
  void require_coordinates() const;
  void require_values() const;

  bool is_constant() const;

  /// A deque grows without copying, so a large table never needs twice its size.
  std::deque<double> numbers;
  bool has_numbers = false;
  /// A cell such as "<0.5" or "3 m", which is no plain text.
  bool has_spoilt_numbers = false;
  std::string first_gap;
  std::string first_fault;
};

} // namespace adelm
