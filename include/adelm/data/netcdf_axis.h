#pragma once

#include <adelm/data/netcdf_coordinates.h>

namespace adelm {

/// A dimension of a variable that is longer than 1.
struct LongDimension {
  /// Among the variable's dimensions.
  std::size_t position;
  /// Null if it has none.
  const NetcdfVariable *coordinate;
  Direction direction;
};

/// One direction of the problem, as a variable stores it.
struct NetcdfAxis {
  /// Among the variable's dimensions.
  std::size_t position = 0;
  /// Of the file. A vertical section has z as its second axis.
  Direction direction = along_x;
  /// In the file's order: metres or degrees, or on a curved grid or a mesh their numbers.
  std::vector<double> nodes;
  bool in_degrees = false;
  bool points_down = false;
  /// Null if it has none.
  const NetcdfVariable *coordinate = nullptr;
  /// The name of the dimension, where the nodes are only numbered.
  std::string numbered = {};
};

/// Whether it is a longitude or latitude about a rotated pole. It may be null.
bool is_rotated(const NetcdfVariable *coordinate);
/// Whether it is horizontal, with a coordinate in degrees or in units of length.
bool is_physical(const LongDimension &found);
/// Whether a vertical dimension counts levels that have no fixed heights.
bool follows_terrain(const NetcdfDimension &dimension, const NetcdfVariable *coordinate);

/// The dimension must have a coordinate. Throws InputError.
NetcdfAxis read_axis(const LongDimension &found);

} // namespace adelm
