#include <adelm/data/table_column.h>

#include <adelm/errors.h>
#include <adelm/input/cells.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace adelm {

void TableColumn::add(TableReader &table, const std::size_t column) {
  const std::optional<double> number = table.number(column);
  numbers.push_back(number.value_or(NAN));
  has_numbers |= number.has_value();
  if (std::abs(numbers.back()) < 1e100)
    return;
  if (first_gap.empty())
    first_gap = number ? table.message(fmt::format("column {} is not finite", column + 1))
                       : table.no_number(column);
  const std::string_view cell = table.cell(column);
  if (number ? !(std::abs(*number) > 1e300) : table.has_cell(column) && is_missing_mark(cell))
    return;
  has_spoilt_numbers |= starts_like_number(cell) && !looks_like_date(cell);
  if (first_fault.empty())
    first_fault = number ? table.message(fmt::format("column {} is infinite", column + 1))
                         : table.no_number(column);
}

bool TableColumn::is_constant() const {
  return std::ranges::adjacent_find(numbers, std::not_equal_to()) == numbers.end();
}

void TableColumn::require_coordinates() const {
  if (!first_gap.empty())
    throw InputError(first_gap);
}

void TableColumn::require_values() const {
  if (!first_fault.empty())
    throw InputError(first_fault + " A missing value is a blank cell or nan, and Data variables "
                                   "chooses the columns.");
}

} // namespace adelm
