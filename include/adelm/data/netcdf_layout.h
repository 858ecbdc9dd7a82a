#pragma once

#include <adelm/data/data_file.h>
#include <adelm/data/netcdf_file.h>

namespace adelm {

/// One direction of the problem, as a variable stores it.
struct NetcdfAxis {
  /// Among the variable's dimensions.
  std::size_t position = 0;
  /// 0 to 2 for the file's x, y and z. A vertical section has 2 as its second axis.
  int direction = 0;
  /// In metres or degrees, in the file's order.
  std::vector<double> nodes;
  bool in_degrees = false;
  bool points_down = false;
};

/// What the dimensions of a variable mean, by the CF conventions.
struct NetcdfLayout {
  /// Throws InputError for a grid that is no product of axes, or does not suit the dimension.
  NetcdfLayout(const NetcdfFile &file, const NetcdfVariable &variable, int dimension);

  /// Throws InputError.
  RecordTimes times() const;

  std::vector<NetcdfAxis> axes;
  /// Positions among the variable's dimensions. All that have no meaning here have length 1.
  std::optional<std::size_t> level_position;
  std::optional<std::size_t> time_position;
  /// It may be a scalar, or null.
  const NetcdfVariable *time = nullptr;
};

} // namespace adelm
