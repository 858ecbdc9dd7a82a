#pragma once

#include <adelm/data/netcdf_coordinates.h>
#include <adelm/evaluation/evaluator.h>

namespace adelm {

/// The nodes of a curved grid or a mesh, and the corners of a mesh's faces. All are read at once.
inline constexpr std::size_t position_limit = 40'000'000;

/// Two variables that give x and y at the same nodes.
struct NetcdfPositions {
  /// Some nodes' x and y in turn, which tell one grid from another. Throws InputError if they
  /// change with time.
  std::vector<double> probes() const;
  /// In degrees or metres, with the first of `dimensions` running fastest. Throws InputError.
  std::array<std::vector<double>, 2> read() const;

  const NetcdfVariable *x = nullptr;
  const NetcdfVariable *y = nullptr;
  bool in_degrees = false;
  /// Those longer than 1, without the time. Of two, the first is the one along the grid's x.
  std::vector<NetcdfDimension> dimensions;
  /// They are known to be the centres of a model's cells.
  bool is_of_centres = false;
};

/// All such pairs in the file. Those that the variable lists are paired first.
std::vector<NetcdfPositions> find_positions(const NetcdfFile &file, const NetcdfVariable &variable);

/// Whether a domain could be given in longitude and latitude. An unknown one could.
bool may_be_in_degrees(const Region &region);

/// Keeps those in degrees or those in metres: degrees, unless the file has only zeros for them or
/// the domain is clearly in metres.
void keep_one_kind(std::vector<NetcdfPositions> &candidates, const Region &region);

/// Two dimensions, in the file's order, as the grid's x and y.
std::vector<NetcdfDimension> as_grid_directions(const NetcdfFile &file, const NetcdfDimension &slow,
                                                const NetcdfDimension &fast);

/// All values along the given dimensions, the first running fastest. In a vertical dimension it
/// takes the level, and in any other the first. Throws InputError.
std::vector<double> read_plane(const NetcdfVariable &variable,
                               const std::vector<NetcdfDimension> &dimensions,
                               std::size_t level = 0);

} // namespace adelm
