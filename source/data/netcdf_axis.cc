#include <adelm/data/netcdf_axis.h>

#include <adelm/data/units.h>
#include <adelm/input/cells.h>

#include <cmath>

namespace adelm {

bool is_rotated(const NetcdfVariable *coordinate) {
  return coordinate != nullptr &&
         (is_among(coordinate->text("standard_name"), " grid_longitude grid_latitude ") ||
          is_among(coordinate->name, " rlon rlat srlon srlat "));
}

bool is_physical(const LongDimension &found) {
  const NetcdfVariable *const coordinate = found.coordinate;
  return found.direction <= along_y && coordinate != nullptr && !is_rotated(coordinate) &&
         (geographic_direction(*coordinate) != unknown_direction ||
          coordinate->text("standard_name").starts_with("projection_") ||
          metres_in(coordinate->text("units")));
}

bool follows_terrain(const NetcdfDimension &dimension, const NetcdfVariable *coordinate) {
  const std::string name = lower_case(dimension.name);
  if (coordinate != nullptr) {
    const std::string standard = coordinate->text("standard_name");
    if (!coordinate->text("formula_terms").empty() || standard == "model_level_number" ||
        (standard.ends_with("_coordinate") && !standard.starts_with("projection_")))
      return true;
    if (metres_in(coordinate->text("units")))
      return false;
  }
  return is_among(name, " sigma s_rho s_w siglay siglev bottom_top bottom_top_stag ") ||
         name.find("vgrid") != name.npos;
}

NetcdfAxis read_axis(const LongDimension &found) {
  const NetcdfVariable &coordinate = *found.coordinate;
  const std::string units = lower_case(coordinate.text("units"));
  const std::string standard = coordinate.text("standard_name");
  if (found.direction == along_z && (standard.ends_with("pressure") ||
                                     is_among(units, " pa hpa mb mbar millibar millibars dbar ")))
    coordinate.fail("counts pressure levels, which are no heights; regrid the data to fixed "
                    "heights first. A 2D run can read one such level");
  NetcdfAxis axis = {found.position, found.direction, coordinate.read_all()};
  axis.coordinate = &coordinate;
  axis.in_degrees =
      found.direction != along_z &&
      (geographic_direction(coordinate) == found.direction || units.starts_with("deg"));
  const std::string positive = lower_case(coordinate.text("positive"));
  axis.points_down =
      found.direction == along_z &&
      (positive.empty() ? standard == "depth" || lower_case(coordinate.name) == "depth"
                        : positive == "down");
  const double factor = coordinate_factor(coordinate, axis.in_degrees);
  for (double &node : axis.nodes) {
    if (std::isnan(node))
      coordinate.fail("is an axis, but has a missing or infinite value");
    node *= factor;
  }
  return axis;
}

} // namespace adelm
