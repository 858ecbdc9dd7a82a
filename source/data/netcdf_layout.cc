#include <adelm/data/netcdf_layout.h>

#include <adelm/data/units.h>
#include <adelm/input/cells.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace adelm {
namespace {

enum AxisRole { along_x, along_y, along_z, in_time, unknown };

/// The list has a blank before and after each word.
bool is_among(const std::string &word, const std::string_view list) {
  return !word.empty() && list.find(' ' + word + ' ') != list.npos;
}

/// By the first word of a name such as lon_u, x1 or depthu.
AxisRole role_of_name(const std::string &name) {
  const std::string lower = lower_case(name);
  const std::string word = lower.substr(0, lower.find_first_of("_0123456789"));
  if (lower.find("time") != lower.npos || is_among(lower, " t nt mt date "))
    return in_time;
  if (is_among(lower, " x2 x3 "))
    return lower == "x2" ? along_y : along_z;
  if (is_among(word, " x xc xg xh xq xt xu nx lon long longitude easting "))
    return along_x;
  if (is_among(word, " y yc yg yh yq yt yv ny lat latitude northing "))
    return along_y;
  if (lower.find("depth") != lower.npos || lower.find("lev") != lower.npos ||
      is_among(word, " z zc zl zt zw nz k s sigma layer height alt altitude pressure "))
    return along_z;
  return unknown;
}

/// Whether a variable is a longitude (along_x) or a latitude (along_y).
AxisRole geographic_role(const NetcdfVariable &variable) {
  const std::string units = lower_case(variable.text("units"));
  const std::string standard = variable.text("standard_name"), name = lower_case(variable.name);
  if (is_among(units, " degrees_east degree_east degrees_e degree_e degreese degreee "))
    return along_x;
  if (is_among(units, " degrees_north degree_north degrees_n degree_n degreesn degreen "))
    return along_y;
  if (!units.empty() && !units.starts_with("deg"))
    return unknown;
  const auto is_named = [&](const char *start) {
    return name.starts_with(start) || name.ends_with(std::string("_") + start);
  };
  return standard == "longitude" || is_named("lon")  ? along_x
         : standard == "latitude" || is_named("lat") ? along_y
                                                     : unknown;
}

AxisRole role_of(const NetcdfVariable &coordinate) {
  const std::string axis = lower_case(coordinate.text("axis"));
  const std::string standard = coordinate.text("standard_name");
  if (is_among(axis, " x y z t "))
    return static_cast<AxisRole>(std::string_view("xyzt").find(axis));
  if (standard == "time" || lower_case(coordinate.text("units")).find(" since") != axis.npos)
    return in_time;
  if (is_among(standard, " projection_x_coordinate grid_longitude "))
    return along_x;
  if (is_among(standard, " projection_y_coordinate grid_latitude "))
    return along_y;
  if (!coordinate.text("positive").empty() ||
      is_among(standard, " depth height altitude air_pressure model_level_number "))
    return along_z;
  const AxisRole geographic = geographic_role(coordinate);
  return geographic != unknown ? geographic : role_of_name(coordinate.name);
}

bool lists_as_coordinate(const NetcdfVariable &variable, const NetcdfVariable &coordinate) {
  return is_among(coordinate.name, ' ' + variable.text("coordinates") + ' ');
}

/// Prefers the dimension's namesake, unless that only numbers the nodes. Then come those that the
/// variable lists, and those whose names say what the dimension's does.
const NetcdfVariable *coordinate_of(const NetcdfFile &file, const NetcdfVariable &variable,
                                    const NetcdfDimension &dimension) {
  const NetcdfVariable *best = nullptr, *rival = nullptr;
  int best_rank = 0;
  for (const NetcdfVariable &candidate : file.variables) {
    if (candidate.dimensions != std::vector{dimension} || &candidate == &variable)
      continue;
    const AxisRole role = role_of(candidate), expected = role_of_name(dimension.name);
    const bool fits = role != unknown && (expected == unknown || role == expected);
    int rank = fits ? (lists_as_coordinate(variable, candidate) ? 5 : 1) : 0;
    rank += fits && candidate.text("standard_name") == "time";
    if (const std::string units = candidate.text("units"); candidate.name == dimension.name)
      rank = role == unknown || units.empty() || units == "1" ? 3 : 7;
    if (rank > best_rank) {
      best = &candidate;
      best_rank = rank;
    } else if (rank == 1 && best_rank == 1)
      rival = &candidate;
  }
  if (best_rank == 1 && rival != nullptr && dimension.length > 1 &&
      role_of(*rival) == role_of(*best))
    variable.fail(fmt::format("could have '{}' or '{}' as its coordinate; list one in its "
                              "attribute 'coordinates'",
                              best->name, rival->name));
  return best;
}

/// Looks for longitudes or x that vary along two of the variable's dimensions, or that share their
/// one dimension with the latitudes or y.
void refuse_irregular_grid(const NetcdfFile &file, const NetcdfVariable &variable) {
  const auto is_shared = [&](const NetcdfDimension &dimension) {
    return dimension.length > 1 && std::ranges::count(variable.dimensions, dimension) > 0;
  };
  const std::string advice = "only grids that are a product of one-dimensional axes can be read, "
                             "so regrid the data first";
  for (const NetcdfVariable &x : file.variables) {
    const bool is_position = geographic_role(x) == along_x || lower_case(x.name) == "x" ||
                             x.text("standard_name") == "projection_x_coordinate" ||
                             (lists_as_coordinate(variable, x) && role_of(x) == along_x);
    if (!is_position || &x == &variable)
      continue;
    const auto n_shared = std::ranges::count_if(x.dimensions, is_shared);
    if (n_shared > 1)
      variable.fail(fmt::format("lies on a curvilinear grid, given by '{}'; {}", x.name, advice));
    for (const NetcdfVariable &y : file.variables)
      if (n_shared == 1 && y.dimensions == x.dimensions && &y != &variable && role_of(y) == along_y)
        variable.fail(fmt::format("lies on an unstructured grid, given by '{}' and '{}'; {}",
                                  x.name, y.name, advice));
  }
}

NetcdfAxis read_axis(const NetcdfVariable &coordinate, const std::size_t position,
                     const AxisRole role) {
  const std::string units = coordinate.text("units"), standard = coordinate.text("standard_name");
  if (standard.starts_with("grid_l") || is_among(coordinate.name, " rlon rlat "))
    coordinate.fail("belongs to a rotated-pole grid, which is curvilinear; regrid the data first");
  if (role == along_z && (!coordinate.text("formula_terms").empty() ||
                          standard.ends_with("_coordinate") || standard == "model_level_number" ||
                          is_among(lower_case(coordinate.name), " sigma s_rho s_w ")))
    coordinate.fail("counts terrain-following or model levels, which make the grid curvilinear; "
                    "regrid the data to fixed heights first");

  NetcdfAxis axis = {position, role, coordinate.read_all()};
  axis.in_degrees = role != along_z &&
                    (geographic_role(coordinate) == role || lower_case(units).starts_with("deg"));
  if (axis.in_degrees &&
      is_among(lower_case(units.substr(units.find_last_of("_ ") + 1)), " w west s south "))
    coordinate.fail(fmt::format("has the units '{}'; use degrees_east and degrees_north", units));
  const std::string positive = lower_case(coordinate.text("positive"));
  axis.points_down =
      role == along_z &&
      (positive.empty() ? standard == "depth" || lower_case(coordinate.name) == "depth"
                        : positive == "down");
  if (!axis.in_degrees) {
    const std::optional<double> metres = is_unitless(units) ? 1 : metres_in(units);
    if (!metres)
      coordinate.fail(fmt::format("is an axis, but its units '{}' are no known length", units));
    for (double &node : axis.nodes)
      node *= *metres;
  }
  return axis;
}

bool has_physical_units(const NetcdfVariable *coordinate) {
  return coordinate != nullptr && (geographic_role(*coordinate) != unknown ||
                                   coordinate->text("standard_name").starts_with("projection_") ||
                                   metres_in(coordinate->text("units")));
}

} // namespace

NetcdfLayout::NetcdfLayout(const NetcdfFile &file, const NetcdfVariable &variable,
                           const int dimension) {
  struct Found {
    std::size_t position;
    const NetcdfVariable *coordinate;
    AxisRole role;
  };
  std::vector<Found> found;
  for (std::size_t position = 0; position < variable.dimensions.size(); ++position) {
    const NetcdfDimension &its = variable.dimensions[position];
    if (its.length == 0)
      variable.fail(fmt::format("is empty: its dimension '{}' has length 0", its.name));
    const NetcdfVariable *coordinate = coordinate_of(file, variable, its);
    const AxisRole role = coordinate != nullptr ? role_of(*coordinate) : role_of_name(its.name);
    if (its.length > 1)
      found.push_back({position, coordinate, role});
    else if (role == in_time && coordinate != nullptr)
      time = coordinate;
  }
  std::ranges::stable_sort(found, {}, &Found::role);
  const auto is_horizontal = [](const Found &its) {
    return its.role <= along_y && has_physical_units(its.coordinate);
  };
  // On tripolar and rotated grids the axes in degrees are nominal, and the true ones are listed.
  const auto is_true_longitude = [&](const NetcdfVariable &other) {
    return other.dimensions.size() > 1 && lists_as_coordinate(variable, other) &&
           geographic_role(other) == along_x;
  };
  const bool is_nominal = !found.empty() && found[0].coordinate != nullptr &&
                          geographic_role(*found[0].coordinate) == along_x &&
                          std::ranges::any_of(file.variables, is_true_longitude);
  if (is_nominal || std::ranges::count_if(found, is_horizontal) < std::min(dimension, 2))
    refuse_irregular_grid(file, variable);

  AxisRole previous = unknown;
  for (const auto &[position, coordinate, role] : found) {
    const std::string &name = variable.dimensions[position].name;
    if (role == unknown || role == previous)
      variable.fail(fmt::format("has a dimension '{}' that is none of x, y, z and time; give its "
                                "coordinate variable the attribute 'axis', or cut it to length 1",
                                name));
    previous = role;
    if (role == along_z && dimension == 2 && axes.size() == 2)
      level_position = position;
    else if (coordinate == nullptr)
      variable.fail(fmt::format("has no coordinate variable for its dimension '{}'", name));
    else if (role == in_time) {
      time_position = position;
      time = coordinate;
    } else
      axes.push_back(read_axis(*coordinate, position, role));
  }
  if (std::ssize(axes) != dimension)
    variable.fail(fmt::format("varies along {} direction(s) of space, but the problem is {}D",
                              axes.size(), dimension));
  if (const auto n = std::ranges::count(axes, true, &NetcdfAxis::in_degrees); n == 1)
    variable.fail("has one axis in degrees; a longitude-latitude grid needs both");

  for (const NetcdfVariable &scalar : file.variables)
    if (time == nullptr && scalar.dimensions.size() <= 1 &&
        (scalar.dimensions.empty() || scalar.dimensions[0].length == 1) &&
        (scalar.text("standard_name").empty() ? lower_case(scalar.name)
                                              : scalar.text("standard_name")) == "time")
      time = &scalar;
}

RecordTimes NetcdfLayout::times() const {
  RecordTimes result;
  if (time == nullptr)
    return result;
  const std::optional<Calendar> calendar = calendar_of_name(time->text("calendar"));
  const TimeUnits units(time->text("units"), calendar.value_or(Calendar::standard), time->title());
  if (units.epoch && !calendar)
    time->fail(fmt::format("has the unknown calendar '{}'", time->text("calendar")));
  result.calendar = units.calendar;
  result.epoch = units.epoch;
  const double unit = units.seconds_per_unit;
  result.seconds = time->read_all();
  for (double &second : result.seconds) {
    second = units.seconds(second);
    if (!(std::abs(second) < 1e100))
      time->fail("has a missing value; the file may not have been written to its end");
    // Hours that are stored as fractions of a day come back as whole seconds.
    const double rounding = 2 * time->precision() * std::abs(second);
    if (unit != 1 && std::abs(second - std::round(second)) <= rounding)
      second = std::round(second);
    result.rounding = std::max(result.rounding, rounding);
  }
  return result;
}

} // namespace adelm
