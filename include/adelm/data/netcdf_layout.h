#pragma once

#include <adelm/data/netcdf_axis.h>
#include <adelm/data/netcdf_topology.h>

namespace adelm {

/// What the dimensions of a variable mean: by CF, SGRID and UGRID, or else by well-known names.
struct NetcdfLayout {
  enum class Kind { axes, curved, mesh };

  /// Throws InputError for a grid that cannot be read, or does not suit the context.
  NetcdfLayout(const NetcdfFile &file, const NetcdfVariable &variable, const FieldContext &context,
               int component = 0);

  /// Whether both put their values at the same places and times.
  bool is_like(const NetcdfLayout &other) const;

  Kind kind = Kind::axes;
  /// Unset where the variable is constant. A mesh has the first only.
  std::array<std::optional<NetcdfAxis>, 3> axes;

  /// Positions among the variable's dimensions. All that have no meaning here have length 1.
  std::optional<std::size_t> level_position;
  std::optional<std::size_t> time_position;
  /// Each value is in one slice only, as with ERA5's expver.
  std::optional<std::size_t> merged_position;
  /// Along it lie the components of a vector, as in SCHISM.
  std::optional<std::size_t> vector_position;
  /// They may be null, and the time may be a scalar.
  const NetcdfVariable *level = nullptr;
  const NetcdfVariable *time = nullptr;

  /// Of the variable's own nodes, and of the centres of cells, as far as the file has them. A
  /// projected grid of axes may have the first, in degrees.
  std::optional<NetcdfPositions> positions;
  std::optional<NetcdfPositions> centres;
  /// The grid mapping of a rotated-pole grid that has no positions.
  const NetcdfVariable *pole = nullptr;
  std::optional<NetcdfTopology> topology;
};

/// The dimension of a variable that holds the components of a vector, if any.
std::optional<std::size_t> vector_position_of(const NetcdfVariable &variable);

} // namespace adelm
