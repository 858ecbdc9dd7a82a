#pragma once

#include <adelm/data/netcdf_file.h>

#include <string_view>

namespace adelm {

// What the names and attributes of a NetCDF file say of its coordinates.

enum Direction { along_x, along_y, along_z, in_time, unknown_direction };

/// The list has a blank before and after each word.
bool is_among(const std::string &word, std::string_view list);

/// By the first word of a name such as lon_u, x1 or depthu.
Direction direction_of_name(const std::string &name);
/// Whether a variable is a longitude (along_x) or a latitude (along_y).
Direction geographic_direction(const NetcdfVariable &variable);
Direction direction_of(const NetcdfVariable &coordinate);

bool lists_as_coordinate(const NetcdfVariable &variable, const NetcdfVariable &coordinate);

/// The one-dimensional coordinate of one of a variable's dimensions, or null. Throws InputError.
const NetcdfVariable *coordinate_of(const NetcdfFile &file, const NetcdfVariable &variable,
                                    const NetcdfDimension &dimension);

/// The variable that describes a variable's map projection, or null.
const NetcdfVariable *grid_mapping_of(const NetcdfFile &file, const NetcdfVariable &variable);

/// What a coordinate is multiplied by to give degrees or metres. Throws InputError.
double coordinate_factor(const NetcdfVariable &coordinate, bool in_degrees);

/// Whether the standard name has a word in it or, if there is none, the long name.
bool describes(const NetcdfVariable &variable, std::string_view word);

} // namespace adelm
