#include <adelm/data/netcdf_coordinates.h>

#include <adelm/data/units.h>
#include <adelm/input/cells.h>

#include <fmt/format.h>

#include <algorithm>
#include <numbers>
#include <sstream>

namespace adelm {
namespace {

bool has_part(const std::string &text, const std::string_view part) {
  return text.find(part) != text.npos;
}

bool is_in_radians(const NetcdfVariable &variable) {
  return is_among(lower_case(variable.text("units")), " rad radian radians ");
}

} // namespace

bool is_among(const std::string &word, const std::string_view list) {
  return !word.empty() && list.find(' ' + word + ' ') != list.npos;
}

Direction direction_of_name(const std::string &name) {
  const std::string lower = lower_case(name);
  const std::string word = lower.substr(0, lower.find_first_of("_0123456789"));
  if (has_part(lower, "time") || is_among(lower, " t nt mt date "))
    return in_time;
  if (is_among(lower, " x2 x3 "))
    return lower == "x2" ? along_y : along_z;
  if (is_among(word, " x xc xg xh xp xq xt xu nx lon long longitude easting "))
    return along_x;
  if (is_among(word, " y yc yg yh yp yq yt yu yv ny lat latitude northing "))
    return along_y;
  if (has_part(lower, "depth") || has_part(lower, "lev") || has_part(lower, "lay") ||
      lower.starts_with("bottom_top") || lower.starts_with("kmaxout") ||
      is_among(word, " z zc zi zl zld zmd zp zt zu zw nz k nk s sigma height alt altitude "
                     "pressure "))
    return along_z;
  return unknown_direction;
}

Direction geographic_direction(const NetcdfVariable &variable) {
  const std::string units = lower_case(variable.text("units"));
  const std::string standard = variable.text("standard_name"), name = lower_case(variable.name);
  if (is_among(units, " degrees_east degree_east degrees_e degree_e degreese degreee "))
    return along_x;
  if (is_among(units, " degrees_north degree_north degrees_n degree_n degreesn degreen "))
    return along_y;
  if (!units.empty() && !units.starts_with("deg") && !is_in_radians(variable))
    return unknown_direction;
  const auto is_named = [&](const std::string &word, const char *in_nemo) {
    return name.starts_with(word) || has_part(name + '_', '_' + word + '_') ||
           name.starts_with(in_nemo) || name.starts_with("geo" + word) ||
           name.starts_with('x' + word) || name.starts_with('t' + word) ||
           name.starts_with('u' + word);
  };
  return standard == "longitude" || is_named("lon", "glam")  ? along_x
         : standard == "latitude" || is_named("lat", "gphi") ? along_y
                                                             : unknown_direction;
}

Direction direction_of(const NetcdfVariable &coordinate) {
  std::string axis = lower_case(coordinate.text("axis"));
  if (axis.empty())
    axis = lower_case(coordinate.text("cartesian_axis"));
  const std::string standard = coordinate.text("standard_name");
  if (is_among(axis, " x y z t "))
    return static_cast<Direction>(std::string_view("xyzt").find(axis));
  if (is_among(standard, " time forecast_period ") ||
      has_part(lower_case(coordinate.text("units")), " since"))
    return in_time;
  if (is_among(standard, " projection_x_coordinate grid_longitude ") ||
      is_among(coordinate.name, " rlon srlon "))
    return along_x;
  if (is_among(standard, " projection_y_coordinate grid_latitude ") ||
      is_among(coordinate.name, " rlat srlat "))
    return along_y;
  if (is_among(lower_case(coordinate.text("positive")), " up down ") ||
      is_among(standard, " depth height altitude air_pressure model_level_number "))
    return along_z;
  const Direction geographic = geographic_direction(coordinate);
  return geographic != unknown_direction ? geographic : direction_of_name(coordinate.name);
}

bool lists_as_coordinate(const NetcdfVariable &variable, const NetcdfVariable &coordinate) {
  std::string list = ' ' + variable.text("coordinates") + ' ';
  std::ranges::replace(list, ',', ' ');
  return is_among(coordinate.name, list);
}

// Prefers the dimension's namesake, unless that only numbers the nodes, or is not the time at which
// a forecast holds. Then come those that the variable lists, and those whose names say what the
// dimension's does.
const NetcdfVariable *coordinate_of(const NetcdfFile &file, const NetcdfVariable &variable,
                                    const NetcdfDimension &dimension) {
  const NetcdfVariable *best = nullptr, *rival = nullptr;
  int best_rank = 0;
  for (const NetcdfVariable &candidate : file.variables) {
    if (candidate.dimensions != std::vector{dimension} || &candidate == &variable)
      continue;
    const Direction direction = direction_of(candidate);
    const Direction expected = direction_of_name(dimension.name);
    if (direction == in_time && candidate.is_in_grid_file)
      continue;
    const std::string standard = candidate.text("standard_name"), units = candidate.text("units");
    const bool fits =
        direction != unknown_direction && (expected == unknown_direction || direction == expected);
    int rank = fits ? (lists_as_coordinate(variable, candidate) ? 5 : 1) : 0;
    rank += fits && standard == "time" ? 2 : 0;
    if (candidate.name == dimension.name)
      rank = standard.starts_with("forecast_")                                 ? 2
             : direction == unknown_direction || units.empty() || units == "1" ? 4
                                                                               : 8;
    if (rank > best_rank) {
      best = &candidate;
      best_rank = rank;
    } else if (rank == 1 && best_rank == 1)
      rival = &candidate;
  }
  if (best_rank == 1 && rival != nullptr && dimension.length > 1 &&
      direction_of(*rival) == direction_of(*best))
    variable.fail(fmt::format("could have '{}' or '{}' as its coordinate; list one in its "
                              "attribute 'coordinates'",
                              best->name, rival->name));
  return best;
}

// The attribute is a name, or has the form "crs: x y wgs84: lat lon".
const NetcdfVariable *grid_mapping_of(const NetcdfFile &file, const NetcdfVariable &variable) {
  const std::string text = variable.text("grid_mapping");
  const NetcdfVariable *found = file.find(text);
  std::istringstream words(text);
  for (std::string word; words >> word;)
    if (const std::size_t colon = word.find(':'); colon != word.npos)
      if (const NetcdfVariable *mapping = file.find(word.substr(0, colon));
          mapping != nullptr &&
          (found == nullptr || found->text("grid_mapping_name") == "latitude_longitude"))
        found = mapping;
  return found;
}

double coordinate_factor(const NetcdfVariable &coordinate, const bool in_degrees) {
  const std::string units = coordinate.text("units");
  if (in_degrees) {
    if (is_among(lower_case(units.substr(units.find_last_of("_ ") + 1)), " w west s south "))
      coordinate.fail(fmt::format("has the units '{}'; use degrees_east and degrees_north", units));
    return is_in_radians(coordinate) ? 180 / std::numbers::pi : 1;
  }
  const std::optional<double> metres = is_unitless(units) ? 1 : metres_in(units);
  if (!metres)
    coordinate.fail(fmt::format("is an axis, but its units '{}' are no known length", units));
  return *metres;
}

bool describes(const NetcdfVariable &variable, const std::string_view word) {
  const std::string standard = variable.text("standard_name");
  return has_part(lower_case(standard.empty() ? variable.text("long_name") : standard), word);
}

} // namespace adelm
