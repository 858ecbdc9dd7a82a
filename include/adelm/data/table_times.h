#pragma once

#include <adelm/data/data_file.h>
#include <adelm/data/table_column.h>
#include <adelm/data/units.h>

namespace adelm {

/// The time of each row of a table: from a column of numbers or dates, from a date and a time of
/// day, or from year, month, day and more.
class TableTimes {
public:
  /// Looks among the allowed columns, at the header and the first row.
  TableTimes(const TableReader &table, const std::vector<bool> &allowed, std::string given_units);

  bool exists() const { return !columns.empty(); }
  /// It has no more than a name such as T, day or mm, which values may have too.
  bool is_doubtful() const { return has_weak_name; }

  /// Adds the table's current row to `rows`.
  void add(TableReader &table);

  /// Dates such as 1/2/2024 are read both ways. After the last row, this keeps the order of day
  /// and month that all of them allow, or else leaves a gap in `rows`.
  void settle_order();

  /// From distinct numbers of `rows`. Throws InputError.
  RecordTimes times(std::vector<double> numbers, const FieldContext &context) const;

  std::vector<std::size_t> columns;
  /// The numbers as they are written, or seconds from the first date.
  TableColumn rows;

private:
  enum class Form { number, date, clock, parts };

  void choose_columns(const TableReader &table, const std::vector<bool> &allowed);
  std::optional<Instant> date_of_row(TableReader &table, bool day_is_first) const;
  void add_date(TableReader &table, bool day_is_first, TableColumn &column);

  Form form = Form::number;
  /// As `rows`, with the month first. Empty unless the order is open.
  TableColumn month_first;
  bool order_is_open = false;
  bool has_weak_name = false;
  bool must_have_epoch = false;
  bool has_units_from_user;
  std::string units;
  std::string subject;
  std::optional<Instant> epoch;
  /// From the header, as in "time (UTC+1)".
  std::string zone;
  std::string refusal;
};

} // namespace adelm
