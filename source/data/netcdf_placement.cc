#include <adelm/data/netcdf_placement.h>

#include <adelm/data/netcdf_variables.h>
#include <adelm/errors.h>

#include <fmt/format.h>

#include <algorithm>

namespace adelm {
namespace {

using Kind = NetcdfLayout::Kind;

/// The solver's, and how far the radii of ellipsoids and of models' spheres differ from it.
constexpr double earth_radius = 6371e3;
constexpr double radius_slack = 0.005;
/// North of this the tripolar grids of MOM leave their nominal axes.
constexpr double tripolar_latitude = 65;

std::vector<OpenComponent> open_components(const DataSet &set, const FieldContext &context) {
  std::vector<OpenComponent> components;
  for (const DataComponent &component : set.components) {
    const DataFiles &request = component.series->source.request;
    const auto file = !components.empty() && components.back().file->path == request.paths[0]
                          ? components.back().file
                          : std::make_shared<NetcdfFile>(request.paths[0], request.grid_file);
    const auto number = static_cast<int>(components.size());
    const std::vector<NetcdfChoice> choices = choose_variables(*file, request, context);
    if (number >= std::ssize(choices) || choices[number].variable == nullptr)
      throw InputError(fmt::format("'{}' has changed while it was read.", file->path));
    const NetcdfVariable *const variable = choices[number].variable;
    components.push_back({file, variable, NetcdfLayout(*file, *variable, context, number)});
  }
  return components;
}

/// For components that are joined, each file must fit the first.
void require_one_kind_of_grid(const DataSet &set, const std::vector<OpenComponent> &components) {
  const OpenComponent &first = components[0];
  for (std::size_t c = 1; c < components.size(); ++c) {
    const DataGrid &grid = set.components[c].series->grid;
    const DataGrid &first_grid = set.components[0].series->grid;
    const NetcdfLayout &layout = components[c].layout;
    if (layout.kind != first.layout.kind ||
        (layout.axes[0] && first.layout.axes[0] && grid.geographic != first_grid.geographic) ||
        (layout.topology &&
         (grid.axes != first_grid.axes || !are_alike(grid.probes, first_grid.probes))))
      components[c].variable->fail(
          fmt::format("lies on another kind of grid than '{}', or on other parts of the mesh",
                      first.variable->name));
  }
}

/// On most map projections east is not along x. Longitudes and latitudes tell where it is.
void turn_to_projected_axes(DataSet &set, const OpenComponent &first, const FieldContext &context) {
  const NetcdfVariable *mapping = grid_mapping_of(*first.file, *first.variable);
  const std::string projection = mapping != nullptr ? mapping->text("grid_mapping_name") : "";
  const std::string standard = first.variable->text("standard_name");
  if (standard.find("eastward") == standard.npos || standard.starts_with("grid_") ||
      projection.empty() ||
      is_among(projection, " mercator transverse_mercator lambert_cylindrical_equal_area "
                           "latitude_longitude "))
    return;
  const std::optional<NetcdfPositions> &positions = first.layout.positions;
  if (!positions || context.dimension != 2 || set.components.size() < 2 || !first.layout.axes[0] ||
      !first.layout.axes[1] ||
      positions->dimensions != std::vector{first.dimension(0), first.dimension(1)} ||
      set.components[1].axes != set.centres)
    first.variable->fail(fmt::format("points east, but the x axis of its {} grid does not; use the "
                                     "components along the grid",
                                     projection));
  const std::array size = {set.centres[0].size(), set.centres[1].size()};
  auto [longitudes, latitudes] = positions->read();
  set.angles = CurvedGrid{size, std::move(longitudes), std::move(latitudes), true}.find_angles();
  const bool x_descends = set.centres[0][1] < set.centres[0][0];
  for (double &angle : set.angles)
    angle = x_descends ? std::acos(-1) - angle : -angle;
  CurvedGrid &grid = set.curved_grid.emplace(CurvedGrid{size, {}, {}, false});
  for (const double y : set.centres[1])
    for (const double x : set.centres[0]) {
      grid.x.push_back(x);
      grid.y.push_back(y);
    }
  for (int d = 0; d < 2; ++d) {
    std::ranges::generate(set.centres[d], [i = 0]() mutable { return i++; });
    for (DataComponent &component : set.components)
      component.axes[d] = set.centres[d];
  }
  set.remarks += "; components turned from east and north to x and y";
}

/// Each component lies on the faces across its own axis, so the others tell where the centres are.
void place_on_axes(DataSet &set, const std::vector<OpenComponent> &components,
                   const FieldContext &context) {
  const auto is_beside_first = [&](const DataComponent &component) {
    return std::ranges::equal(component.axes, set.components[0].axes, [](auto &a, auto &b) {
      return a.size() + 2 >= b.size() && b.size() + 2 >= a.size() &&
             (a.size() > 1) == (b.size() > 1);
    });
  };
  set.is_staggered = std::ranges::all_of(set.components, is_beside_first) &&
                     std::ranges::any_of(set.components, [&](const DataComponent &component) {
                       return component.axes != set.centres;
                     });
  if (set.is_staggered)
    set.centres[0] = set.components[1].axes[0];
  if (context.dimension == 2 && components[0].layout.axes[0] && components[0].layout.axes[1] &&
      components[0].layout.axes[1]->direction == along_y)
    read_mask(
        set, components,
        {{components[set.is_staggered ? 1 : 0].dimension(0), components[0].dimension(1)}, ""});
  if (set.is_flow && !set.geographic)
    turn_to_projected_axes(set, components[0], context);

  if (set.geographic && context.region.upper[1] > tripolar_latitude &&
      components[0].variable->text("coordinates").find("geolon") != std::string::npos)
    warn_once(context,
              fmt::format("the file lacks the coordinates that '{}' names, so its nominal "
                          "axes are used. They are wrong north of {} degrees on a tripolar "
                          "grid; set Data grid file.",
                          components[0].variable->name, tripolar_latitude));
}

/// The coordinates at fractional numbers of nodes, continued beyond the ends.
std::vector<double> at_numbers(const std::vector<double> &axis, const std::vector<double> &numbers,
                               const bool is_longitude) {
  std::vector<double> result;
  for (const double number : numbers) {
    const double cell = std::clamp(std::floor(number), 0.0, static_cast<double>(axis.size()) - 2);
    const double *const ends = &axis[static_cast<std::size_t>(cell)];
    const double width = is_longitude ? std::remainder(ends[1] - ends[0], 360) : ends[1] - ends[0];
    result.push_back(number == cell + 1 ? ends[1] : ends[0] + (number - cell) * width);
  }
  return result;
}

/// False unless the curved grid is the product of two axes.
bool straighten(DataSet &set, const std::vector<OpenComponent> &components) {
  const auto axes = set.curved_grid.value().as_axes();
  if (!axes)
    return false;
  for (std::size_t c = 0; c < components.size(); ++c) {
    std::optional<std::array<std::vector<double>, 2>> own;
    if (const auto &positions = components[c].layout.positions; positions && set.is_staggered) {
      auto [x, y] = positions->read();
      const std::array size = {positions->dimensions[0].length, positions->dimensions[1].length};
      own = CurvedGrid{size, std::move(x), std::move(y), set.geographic}.as_axes();
    }
    for (int d = 0; d < 2; ++d) {
      std::vector<double> &nodes = set.components[c].axes[d];
      nodes = own ? (*own)[d] : at_numbers((*axes)[d], nodes, set.geographic && d == 0);
    }
  }
  std::ranges::copy(*axes, set.centres.begin());
  set.curved_grid.reset();
  return true;
}

void check_radius(const OpenComponent &component) {
  const NetcdfVariable *mapping = grid_mapping_of(*component.file, *component.variable);
  for (const char *attribute : {"earth_radius", "semi_major_axis"})
    for (const double radius :
         mapping != nullptr ? mapping->numbers(attribute) : std::vector<double>())
      // Some files give it in kilometres.
      if (radius > 0 && std::abs(radius / earth_radius - 1) > radius_slack &&
          std::abs(1e3 * radius / earth_radius - 1) > radius_slack)
        mapping->fail(fmt::format(
            "has the {} {} m, but degrees are always those of the Earth, with {} m. For another "
            "sphere, project the data to x and y in metres",
            attribute, radius, earth_radius));
}

std::string describe_level(const OpenComponent &component, const int level) {
  const NetcdfLayout &layout = component.layout;
  if (!layout.level_position)
    return {};
  const NetcdfDimension &levels = component.variable->dimensions[*layout.level_position];
  std::string text =
      fmt::format("; level {} of the {} along {}", level, levels.length, levels.name);
  if (layout.level != nullptr && !layout.level->is_text())
    text += fmt::format(", at {:.6g}", layout.level->read({std::size_t(level)}, {1}, false)[0]);
  if (is_among(levels.name, " s_rho s_w nSCHISM_vgrid_layers ") ||
      levels.name.starts_with("bottom_top"))
    text += ", counted from the bottom";
  return text;
}

} // namespace

bool CentreNodes::hold(const NetcdfVariable &variable) const {
  const std::string listed = variable.text("coordinates");
  // POP has the same dimensions at the centres and at the corners.
  const bool lists_others = is_among(coordinate, " TLONG ULONG ") && !listed.empty() &&
                            !is_among(coordinate, ' ' + listed + ' ');
  return !lists_others && !variable.is_text() && variable.size() > 0 &&
         std::ranges::all_of(dimensions, [&](const NetcdfDimension &its) {
           return std::ranges::count(variable.dimensions, its) == 1;
         });
}

void place_netcdf_components(DataSet &set, const FieldContext &context) {
  const std::vector<OpenComponent> components = open_components(set, context);
  const OpenComponent &first = components[0];
  require_one_kind_of_grid(set, components);
  set.remarks += describe_level(first, set.components[0].series->source.request.level);
  if (first.layout.topology) {
    set.geographic = first.layout.topology->positions.in_degrees;
    set.mesh = first.layout.topology->read(*first.file);
  } else if (first.layout.kind == Kind::curved) {
    const CentreNodes centres = place_on_curved_grid(set, components);
    if (context.dimension == 2)
      read_mask(set, components, centres);
    if (!straighten(set, components)) {
      if (context.dimension != 2)
        first.variable->fail("lies on a curvilinear grid, which a 3D run cannot read; regrid the "
                             "data to axes first, as with 'cdo remapbil'. A 2D run can read one "
                             "level of it");
      find_turning(set, components, centres, context);
    }
  } else
    place_on_axes(set, components, context);
  if (set.mesh || set.curved_grid)
    require_common_times(set);
  if (set.geographic && (set.is_flow || context.role == Role::diffusivity))
    check_radius(first);
}

} // namespace adelm
