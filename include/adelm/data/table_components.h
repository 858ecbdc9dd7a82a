#pragma once

#include <adelm/data/table_contents.h>

namespace adelm {

/// The columns that hold the components: those listed, or else the other columns of numbers, in the
/// order of the axes where their names give one. Throws InputError.
std::vector<std::size_t> choose_components(const TableReader &table, const TableContents &contents,
                                           const FieldContext &context);

/// The name and units of a component, and what its numbers are multiplied by. A unit in a name is
/// applied only in a series in time. Throws InputError.
DataVariable describe_component(const TableReader &table, std::size_t column, bool is_series,
                                const DataFiles &request, const FieldContext &context);

/// Warns of numbers that commonly mark missing values, as −9999 does. Those that can be nothing
/// else become NaN.
void treat_missing_marks(std::vector<double> &values, const std::string &subject,
                         const FieldContext &context);

} // namespace adelm
