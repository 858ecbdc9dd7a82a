#pragma once

#include <adelm/input/table_reader.h>

#include <array>
#include <optional>
#include <string>
#include <vector>

namespace adelm {

/// The column, if any, of each of the directions x, y and z.
using AxisColumns = std::array<std::optional<std::size_t>, 3>;

/// The columns that the header names as coordinates, among those allowed. Throws InputError for
/// two of one name.
AxisColumns named_axes(const TableReader &table, const std::vector<bool> &allowed);

/// Gives these columns to the first n directions that have none: in their order, unless their
/// names say otherwise, as north and east do.
void fill_by_position(const TableReader &table, std::vector<std::size_t> columns, int n,
                      AxisColumns &axes);

/// Throws InputError if the axes are spherical or polar. An r may stand for the x of a problem with
/// axial or radial symmetry.
void refuse_spherical(const TableReader &table, const AxisColumns &axes);

/// "'a' as x and 'b' as y", for those axes whose names do not say so themselves.
std::string guessed_axes(const TableReader &table, const AxisColumns &axes);

/// Whether a column holds longitudes or latitudes, by its name or its units.
bool is_in_degrees(const ColumnName &name);

/// What the coordinates in a column are multiplied by: a row of units brings lengths to metres.
/// Any unit but metres and degrees adds a warning. Throws InputError for degrees west or south.
double coordinate_factor(const TableReader &table, std::size_t column,
                         std::vector<std::string> &warnings);

} // namespace adelm
