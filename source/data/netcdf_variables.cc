#include <adelm/data/netcdf_variables.h>

#include <adelm/data/netcdf_layout.h>
#include <adelm/errors.h>
#include <adelm/input/cells.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace adelm {
namespace {

using Variables = std::vector<const NetcdfVariable *>;
using Names = std::array<std::string_view, 3>;

/// The standard names of the velocities along x, y and z, in the order of preference.
constexpr Names standard_names[] = {
    {"sea_water_x_velocity", "sea_water_y_velocity", "upward_sea_water_velocity"},
    {"sea_water_x_velocity", "sea_water_y_velocity", "sea_water_z_velocity"},
    {"x_sea_water_velocity", "y_sea_water_velocity", "upward_sea_water_velocity"},
    {"eastward_sea_water_velocity", "northward_sea_water_velocity", "upward_sea_water_velocity"},
    {"surface_eastward_sea_water_velocity", "surface_northward_sea_water_velocity"},
    {"surface_sea_water_x_velocity", "surface_sea_water_y_velocity"},
    {"sea_water_surface_x_velocity", "sea_water_surface_y_velocity"},
    {"surface_geostrophic_eastward_sea_water_velocity",
     "surface_geostrophic_northward_sea_water_velocity"},
    {"barotropic_sea_water_x_velocity", "barotropic_sea_water_y_velocity"},
    {"barotropic_eastward_sea_water_velocity", "barotropic_northward_sea_water_velocity"},
    {"x_wind", "y_wind", "upward_air_velocity"},
    {"eastward_wind", "northward_wind", "upward_air_velocity"},
    {"grid_eastward_wind", "grid_northward_wind", "upward_air_velocity"},
    {"sea_ice_x_velocity", "sea_ice_y_velocity"},
    {"eastward_sea_ice_velocity", "northward_sea_ice_velocity"}};

/// What models call them, in lower case. A file must have just one such set.
constexpr Names usual_names[] = {{"u", "v", "w"},
                                 {"uo", "vo", "wo"},
                                 {"uvel", "vvel", "wvel"},
                                 {"vozocrtx", "vomecrty", "vovecrtz"},
                                 {"uoce", "voce", "woce"},
                                 {"water_u", "water_v"},
                                 {"u-vel", "v-vel"},
                                 {"ubar", "vbar"},
                                 {"ua", "va"},
                                 {"uwnd", "vwnd"},
                                 {"u10", "v10"},
                                 {"mesh2d_ucx", "mesh2d_ucy"},
                                 {"horizontalvelx", "horizontalvely"},
                                 {"depthaveragevelx", "depthaveragevely"}};

/// Those that are neither coordinates nor their bounds, and have at least so many dimensions.
Variables data_variables(const NetcdfFile &file, const int n_dimensions) {
  std::string auxiliary = " ";
  for (const NetcdfVariable &variable : file.variables)
    for (const char *attribute : {"coordinates", "bounds", "node_coordinates", "face_coordinates",
                                  "face_node_connectivity"})
      auxiliary += variable.text(attribute) + ' ';
  Variables found;
  for (const NetcdfVariable &variable : file.variables)
    if (std::ssize(variable.dimensions) >= n_dimensions && !variable.is_in_grid_file &&
        !variable.is_text() && variable.dimensions[0].name != variable.name &&
        variable.text("cf_role").empty() && !is_among(variable.name, auxiliary))
      found.push_back(&variable);
  return found;
}

const NetcdfVariable *find_by_name(const NetcdfFile &file, const std::string &name) {
  if (const NetcdfVariable *exact = file.find(name))
    return exact;
  Variables found;
  for (const NetcdfVariable &variable : file.variables)
    if (lower_case(variable.name) == lower_case(name) || variable.text("standard_name") == name)
      found.push_back(&variable);
  if (found.size() > 1)
    ask_for_variables(file, fmt::format("has more than one variable '{}'", name));
  return found.empty() ? nullptr : found[0];
}

/// The components that the problem needs, by one set of names. Empty if the file has none.
Variables find_set(const NetcdfFile &file, const Names &names, const bool are_standard,
                   const FieldContext &context) {
  std::array<const NetcdfVariable *, 3> found = {};
  const auto find = [&](const int d) {
    for (const NetcdfVariable &variable : file.variables)
      if (!names[d].empty() && !variable.is_in_grid_file &&
          (are_standard ? variable.text("standard_name") : lower_case(variable.name)) == names[d]) {
        if (found[d] != nullptr && found[d] != &variable)
          ask_for_variables(file, fmt::format("has more than one {}", names[d]));
        found[d] = &variable;
      }
    return found[d];
  };
  const NetcdfVariable *any = nullptr;
  for (int d = 0; d < (context.dimension == 3 ? 3 : 2) && any == nullptr; ++d)
    any = find(d);
  if (any == nullptr)
    return {};
  // A vertical section needs the components in its plane.
  const NetcdfLayout layout(file, *any, context);
  Variables chosen;
  for (int d = 0; d < context.dimension; ++d) {
    const std::optional<NetcdfAxis> &axis = layout.axes[d];
    chosen.push_back(find(axis ? axis->direction : d));
  }
  return chosen;
}

/// A whole one or, failing that, the part that this file has.
Variables find_velocity(const NetcdfFile &file, const FieldContext &context) {
  Variables partial;
  const auto is_whole = [&](const Variables &found) {
    const auto n_lacking = std::ranges::count(found, nullptr);
    if (partial.empty() && n_lacking < std::ssize(found))
      partial = found;
    return !found.empty() && n_lacking == 0;
  };
  for (const Names &names : standard_names)
    if (Variables found = find_set(file, names, true, context); is_whole(found))
      return found;
  std::vector<Variables> sets;
  for (const Names &names : usual_names)
    if (const Variables found = find_set(file, names, false, context); is_whole(found))
      sets.push_back(found);
  if (sets.size() == 1)
    return sets[0];
  if (!sets.empty())
    ask_for_variables(file, "has more than one velocity");
  if (partial.empty())
    ask_for_variables(file, fmt::format("has no {}D velocity with CF standard names or usual names",
                                        context.dimension));
  return partial;
}

const NetcdfVariable *find_only_field(const NetcdfFile &file, const int dimension) {
  Variables found = data_variables(file, dimension);
  if (found.empty())
    found = data_variables(file, 1);
  if (found.size() > 1)
    std::erase_if(found, [](auto *its) { return geographic_direction(*its) != unknown_direction; });
  if (found.size() != 1)
    ask_for_variables(file, "does not hold exactly one field");
  return found[0];
}

} // namespace

void ask_for_variables(const NetcdfFile &file, const std::string &complaint) {
  std::vector<std::string> names;
  for (const NetcdfVariable *variable : data_variables(file, 1))
    names.push_back(variable->name);
  throw InputError(fmt::format("'{}' {}. Set Data variables; the file has: {}.", file.path,
                               complaint,
                               names.empty() ? "none" : fmt::format("{}", fmt::join(names, ", "))));
}

std::vector<NetcdfChoice> choose_variables(const NetcdfFile &file, const DataFiles &request,
                                           const FieldContext &context) {
  Variables chosen;
  for (const std::string &name : request.variables)
    chosen.push_back(find_by_name(file, name));
  if (!chosen.empty() && std::ranges::count(chosen, nullptr) == std::ssize(chosen))
    ask_for_variables(file, fmt::format("has no variable '{}'", request.variables[0]));
  if (chosen.empty())
    chosen = context.role == Role::velocity ? find_velocity(file, context)
                                            : Variables{find_only_field(file, context.dimension)};
  std::vector<NetcdfChoice> choices;
  for (const NetcdfVariable *variable : chosen) {
    choices.push_back({variable});
    if (variable != nullptr && vector_position_of(*variable))
      choices.push_back({variable, 1});
  }
  return choices;
}

} // namespace adelm
