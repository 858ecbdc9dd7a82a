#include <adelm/data/data_file.h>

#include <adelm/data/netcdf_layout.h>
#include <adelm/data/units.h>
#include <adelm/errors.h>
#include <adelm/input/cells.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace adelm {
namespace {

using Variables = std::vector<const NetcdfVariable *>;

/// The standard names of the velocities along x, y and z, in the order of preference.
constexpr std::array<std::string_view, 3> velocity_names[] = {
    {"sea_water_x_velocity", "sea_water_y_velocity", "upward_sea_water_velocity"},
    {"x_sea_water_velocity", "y_sea_water_velocity", "upward_sea_water_velocity"},
    {"eastward_sea_water_velocity", "northward_sea_water_velocity", "upward_sea_water_velocity"},
    {"surface_eastward_sea_water_velocity", "surface_northward_sea_water_velocity"},
    {"surface_geostrophic_eastward_sea_water_velocity",
     "surface_geostrophic_northward_sea_water_velocity"},
    {"barotropic_sea_water_x_velocity", "barotropic_sea_water_y_velocity"},
    {"barotropic_eastward_sea_water_velocity", "barotropic_northward_sea_water_velocity"},
    {"x_wind", "y_wind", "upward_air_velocity"},
    {"eastward_wind", "northward_wind", "upward_air_velocity"},
    {"sea_ice_x_velocity", "sea_ice_y_velocity"},
    {"eastward_sea_ice_velocity", "northward_sea_ice_velocity"}};

/// Those that are neither coordinates nor their bounds.
Variables data_variables(const NetcdfFile &file, const int dimension) {
  std::string auxiliary = " ";
  for (const NetcdfVariable &variable : file.variables)
    auxiliary += variable.text("coordinates") + ' ' + variable.text("bounds") + ' ';
  Variables found;
  for (const NetcdfVariable &variable : file.variables)
    if (std::ssize(variable.dimensions) >= dimension &&
        variable.dimensions[0].name != variable.name &&
        auxiliary.find(' ' + variable.name + ' ') == auxiliary.npos)
      found.push_back(&variable);
  return found;
}

[[noreturn]] void ask_for_variables(const NetcdfFile &file, const int dimension,
                                    const std::string &complaint) {
  std::vector<std::string> names;
  for (const NetcdfVariable *variable : data_variables(file, dimension))
    names.push_back(variable->name);
  throw InputError(fmt::format("'{}' {}. Set Data variables; the file has: {}.", file.path,
                               complaint, fmt::join(names, ", ")));
}

const NetcdfVariable *find_by_name(const NetcdfFile &file, const std::string &name,
                                   const int dimension) {
  if (const NetcdfVariable *exact = file.find(name))
    return exact;
  Variables found;
  for (const NetcdfVariable &variable : file.variables)
    if (lower_case(variable.name) == lower_case(name) || variable.text("standard_name") == name)
      found.push_back(&variable);
  if (found.size() != 1)
    ask_for_variables(file, dimension, fmt::format("has no variable '{}'", name));
  return found[0];
}

Variables find_velocity(const NetcdfFile &file, const int dimension) {
  const auto find = [&](const std::string_view standard_name) {
    const NetcdfVariable *found = nullptr;
    for (const NetcdfVariable &variable : file.variables)
      if (!standard_name.empty() && variable.text("standard_name") == standard_name) {
        if (found != nullptr)
          ask_for_variables(file, dimension, fmt::format("has more than one {}", standard_name));
        found = &variable;
      }
    return found;
  };
  for (const auto &names : velocity_names)
    if (const NetcdfVariable *first = find(names[0])) {
      Variables found;
      for (const NetcdfAxis &axis : NetcdfLayout(file, *first, dimension).axes)
        found.push_back(find(names[axis.direction]));
      if (std::ranges::count(found, nullptr) == 0)
        return found;
    }
  ask_for_variables(file, dimension,
                    fmt::format("has no {}D velocity with CF standard names", dimension));
}

Variables choose_variables(const NetcdfFile &file, const DataFiles &request,
                           const FieldContext &context) {
  Variables chosen;
  for (const std::string &name : request.variables)
    chosen.push_back(find_by_name(file, name, context.dimension));
  if (!chosen.empty())
    return chosen;
  if (context.role == Role::velocity)
    return find_velocity(file, context.dimension);
  chosen = data_variables(file, context.dimension);
  if (chosen.size() != 1)
    ask_for_variables(file, context.dimension, "does not hold exactly one field");
  return chosen;
}

bool describes(const NetcdfVariable &variable, const char *word) {
  const std::string standard = variable.text("standard_name");
  return lower_case(standard.empty() ? variable.text("long_name") : standard).find(word) !=
         standard.npos;
}

/// On most map projections east is not along x.
void refuse_turned_components(const NetcdfFile &file, const NetcdfVariable &variable) {
  const NetcdfVariable *mapping = file.find(variable.text("grid_mapping"));
  const std::string projection = mapping != nullptr ? mapping->text("grid_mapping_name") : "";
  if (variable.text("standard_name").find("eastward") != projection.npos && !projection.empty() &&
      projection != "mercator" && projection != "transverse_mercator" &&
      projection != "lambert_cylindrical_equal_area" && projection != "latitude_longitude")
    variable.fail(fmt::format("points east, but the x axis of its {} grid does not; use the "
                              "components along the grid",
                              projection));
}

class NetcdfData : public DataFile {
public:
  NetcdfData(const std::string &path, const DataFiles &request, const FieldContext &context)
      : file(path), level(context.dimension == 3 ? 0 : request.level) {
    for (const NetcdfVariable *variable : choose_variables(file, request, context)) {
      components.push_back(
          {variable, NetcdfLayout(file, *variable, context.dimension),
           unit_factor(request.units.empty() ? variable->text("units") : request.units, context,
                       variable->title())});
      check_component(components.back());
    }
    const auto &[variable, layout, factor] = components[0];
    grid.n_components = static_cast<int>(components.size());
    grid.geographic = layout.axes[0].in_degrees;
    if (layout.time_position)
      n_records = variable->dimensions[*layout.time_position].length;
    for (int d = 0; d < context.dimension; ++d) {
      grid.axes[d] = layout.axes[d].nodes;
      grid.mixes_records |= layout.axes[d].position < layout.time_position.value_or(0);
    }
    if (context.role == Role::velocity && !grid.geographic)
      refuse_turned_components(file, *variable);
    if (layout.axes.back().direction == 2)
      orient_vertical(context);
  }

  RecordTimes times() const override { return components[0].layout.times(); }

  DataBlock read(const int component, const GridIndex &first,
                 const GridIndex &count) const override {
    const auto &[variable, layout, factor] = components[component];
    std::array<std::optional<std::size_t>, 4> positions = {{{}, {}, {}, layout.time_position}};
    for (std::size_t d = 0; d < layout.axes.size(); ++d)
      positions[d] = layout.axes[d].position;

    DataBlock block;
    std::vector<std::size_t> starts(variable->dimensions.size()), counts(starts.size(), 1);
    for (std::size_t p = starts.size(), stride = 1; p-- > 0; stride *= counts[p])
      if (const std::size_t d = std::ranges::find(positions, p) - positions.begin(); d < 4) {
        starts[p] = first[d];
        counts[p] = count[d];
        block.strides[d] = stride;
      } else if (p == layout.level_position)
        starts[p] = level;
    if (layout.time_position)
      variable->cache_chunks(counts, *layout.time_position);
    block.values = variable->read(starts, counts);
    for (double &value : block.values)
      value *= factor;
    return block;
  }

private:
  struct Component {
    const NetcdfVariable *variable;
    NetcdfLayout layout;
    double factor;
  };

  void check_component(const Component &component) const {
    const auto &[variable, layout, factor] = component;
    const Component &first = components[0];
    const auto is_same = [](const NetcdfAxis &a, const NetcdfAxis &b) {
      return a.direction == b.direction && a.nodes == b.nodes;
    };
    if (&component != &first && (!std::ranges::equal(layout.axes, first.layout.axes, is_same) ||
                                 variable->text("location") != first.variable->text("location")))
      variable->fail(fmt::format("has other nodes than '{}': the grid is staggered. Average the "
                                 "components to common nodes first",
                                 first.variable->name));
    if (layout.time_position.has_value() != first.layout.time_position.has_value() ||
        (layout.time_position && layout.time != first.layout.time))
      variable->fail(fmt::format("has another time axis than '{}'", first.variable->name));
    const std::size_t n_levels =
        layout.level_position ? variable->dimensions[*layout.level_position].length : 1;
    if (level < 0 || std::size_t(level) >= n_levels)
      variable->fail(fmt::format("has {} level(s), counted from 0, so Data level cannot be {}",
                                 n_levels, level));
  }

  /// A domain below zero takes depths as negative heights. The vertical velocity follows the axis.
  void orient_vertical(const FieldContext &context) {
    const int d = context.dimension - 1;
    std::vector<double> &nodes = grid.axes[d];
    const bool file_points_down = components[0].layout.axes[d].points_down;
    const bool turn = file_points_down && nodes.front() + nodes.back() > 0 &&
                      context.region.lower[d] + context.region.upper[d] < 0;
    if (turn)
      std::ranges::transform(nodes, nodes.begin(), std::negate());
    if (context.role != Role::velocity || grid.n_components != context.dimension)
      return;
    const NetcdfVariable &vertical = *components[d].variable;
    const bool counts_down =
        describes(vertical, "downward") || (file_points_down && !describes(vertical, "upward"));
    if (counts_down != (file_points_down && !turn))
      components[d].factor *= -1;
  }

  NetcdfFile file;
  int level;
  std::vector<Component> components;
};

} // namespace

std::unique_ptr<DataFile> open_netcdf_data(const std::string &path, const DataFiles &request,
                                           const FieldContext &context) {
  return std::make_unique<NetcdfData>(path, request, context);
}

} // namespace adelm
