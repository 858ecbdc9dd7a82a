#include <adelm/data/netcdf_placement.h>

#include <adelm/input/cells.h>

#include <fmt/format.h>

#include <algorithm>
#include <numbers>

namespace adelm {
namespace {

constexpr double degree = std::numbers::pi / 180;
/// A grid that is turned by less needs no word on where its components point.
constexpr double negligible_turn = 1 * degree;
/// A file's angle that is further from that of its positions, on average, means something else.
constexpr double angle_slack = 10 * degree;

CurvedGrid read_grid(const NetcdfPositions &positions) {
  auto [x, y] = positions.read();
  CurvedGrid grid = {{positions.dimensions[0].length, positions.dimensions[1].length},
                     std::move(x),
                     std::move(y),
                     positions.in_degrees};
  grid.drop_placeholders();
  return grid;
}

/// As CF's rotated_latitude_longitude defines it.
CurvedGrid unrotated_grid(const OpenComponent &component) {
  const NetcdfVariable &pole = *component.layout.pole;
  const auto attribute = [&](const char *name) {
    const std::vector<double> values = pole.numbers(name);
    return values.empty() ? 0 : values[0] * degree;
  };
  std::array<std::vector<double>, 2> axes;
  for (int d = 0; d < 2; ++d) {
    const NetcdfVariable *const coordinate = component.layout.axes[d].value().coordinate;
    if (coordinate == nullptr || attribute("north_pole_grid_longitude") != 0)
      component.variable->fail("lies on a rotated-pole grid that is not fully described; name a "
                               "Data grid file with its longitudes and latitudes");
    axes[d] = coordinate->read_all();
  }
  const double sine = std::sin(attribute("grid_north_pole_latitude"));
  const double cosine = std::cos(attribute("grid_north_pole_latitude"));
  const double meridian = attribute("grid_north_pole_longitude") + std::numbers::pi;
  CurvedGrid grid = {{axes[0].size(), axes[1].size()}, {}, {}, true};
  for (const double latitude : axes[1])
    for (const double longitude : axes[0]) {
      const double a = std::cos(latitude * degree) * std::cos(longitude * degree);
      const double b = std::cos(latitude * degree) * std::sin(longitude * degree);
      const double c = std::sin(latitude * degree);
      grid.x.push_back(
          std::remainder((meridian + std::atan2(b, sine * a - cosine * c)) / degree, 360));
      grid.y.push_back(std::asin(std::clamp(sine * c + cosine * a, -1.0, 1.0)) / degree);
    }
  return grid;
}

std::optional<CurvedGrid> own_grid(const OpenComponent &component) {
  if (component.layout.positions)
    return read_grid(*component.layout.positions);
  if (component.layout.pole != nullptr)
    return unrotated_grid(component);
  return std::nullopt;
}

/// SGRID says "face_dimension: node_dimension (padding: low)" if the first face lies before the
/// first node. Returns where the nodes lie from the faces of this dimension.
std::optional<double> offset_by_padding(const OpenComponent &component, const std::string &faces) {
  const NetcdfVariable *const grid = component.file->find(component.variable->text("grid"));
  const std::string text = grid != nullptr ? ' ' + grid->text("face_dimensions") : "";
  const std::size_t start = text.find(' ' + faces + ':');
  if (start == text.npos)
    return std::nullopt;
  const std::string entry = text.substr(start, text.find(')', start) - start);
  if (!entry.ends_with("low") && !entry.ends_with("high"))
    return std::nullopt;
  return entry.ends_with("low") ? 0.5 : -0.5;
}

/// Where a component's first node lies from the grid's, by its dimension alone.
std::optional<double> offset_by_dimension(const OpenComponent &component, const int d,
                                          const NetcdfDimension &of_grid) {
  const NetcdfDimension &own = component.dimension(d);
  if (own.length != of_grid.length)
    return own.length < of_grid.length ? 0.5 : -0.5;
  if (own.name == of_grid.name)
    return 0;
  if (of_grid.name.ends_with("_rho") && is_among(own.name, " xi_u eta_u xi_v eta_v "))
    return is_among(own.name, " xi_u eta_v ") ? 0.5 : 0;
  if (const auto offset = offset_by_padding(component, of_grid.name))
    return offset;
  if (const auto offset = offset_by_padding(component, own.name))
    return -*offset;
  const NetcdfVariable *const axis = component.file->find(own.name);
  const NetcdfVariable *const grid_axis = component.file->find(of_grid.name);
  if (axis == nullptr || axis->dimensions != std::vector{own})
    return std::nullopt;
  if (const std::vector<double> shift = axis->numbers("c_grid_axis_shift"); shift.size() == 1)
    return shift[0] < 0 ? -0.5 : 0.5;
  if (grid_axis == nullptr || grid_axis->dimensions != std::vector{of_grid})
    return std::nullopt;
  const std::vector<double> centres = grid_axis->read_all();
  const double shift = (axis->read_all()[0] - centres[0]) / (centres[1] - centres[0]);
  if (!(std::abs(std::abs(shift) - 0.5) < 0.25))
    return std::nullopt;
  return shift < 0 ? -0.5 : 0.5;
}

bool descends(const OpenComponent &component, const int d) {
  const NetcdfVariable *const coordinate = component.layout.axes[d].value().coordinate;
  if (coordinate == nullptr || coordinate->is_text())
    return false;
  const std::vector<double> first = coordinate->read({0}, {2}, false);
  return first[1] < first[0];
}

/// Whether a component's nodes lie between the centres, along a direction.
bool is_between(const DataSet &set, const int component, const int d) {
  return std::fmod(set.components[component].axes[d][0], 1) != 0;
}

bool are_crossed(const DataSet &set) {
  return set.is_flow && is_between(set, 0, 1) && is_between(set, 1, 0) && !is_between(set, 0, 0) &&
         !is_between(set, 1, 1);
}

enum class Pointing { unknown, along_grid, east };

Pointing pointing_of(const NetcdfVariable &variable) {
  if (variable.numbers("GRIB_uvRelativeToGrid") == std::vector{1.0})
    return Pointing::along_grid;
  for (const std::string &text :
       {variable.text("standard_name"), variable.text("long_name"), variable.name}) {
    const auto says = [lower = lower_case(text)](const std::initializer_list<const char *> words) {
      return std::ranges::any_of(words, [&](auto word) { return lower.find(word) != lower.npos; });
    };
    if (says({"grid_eastward", "grid-x", "x_velocity", "x_wind", "x_sea_water", "x-wind",
              "x velocity", "x-velocity", "x-direction", "xi-", "u-momentum", "along i-axis"}))
      return Pointing::along_grid;
    if (says({"east"}))
      return Pointing::east;
  }
  // WRF marks all its variables so.
  return variable.has("stagger") && is_among(variable.name, " U U10 ") ? Pointing::along_grid
                                                                       : Pointing::unknown;
}

/// That of ROMS, CROCO or POP is exact where single precision blurs the positions.
void prefer_given_angles(DataSet &set, const NetcdfFile &file, const CentreNodes &centres,
                         const FieldContext &context) {
  const auto given = std::ranges::find_if(file.variables, [&](const NetcdfVariable &variable) {
    return is_among(lower_case(variable.name), " angle anglet ") && centres.hold(variable);
  });
  if (given == file.variables.end() || !set.geographic)
    return;
  std::vector<double> angles = read_plane(*given, centres.dimensions);
  const double unit = lower_case(given->text("units")).starts_with("deg") ? degree : 1;
  double deviation = 0;
  for (std::size_t k = 0; k < angles.size(); ++k) {
    const bool is_given = !std::isnan(angles[k] + set.curved_grid.value().x[k]);
    angles[k] = is_given ? unit * angles[k] : set.angles[k];
    deviation += std::abs(std::remainder(angles[k] - set.angles[k], 2 * std::numbers::pi));
  }
  deviation /= static_cast<double>(angles.size());
  if (deviation <= angle_slack) {
    set.angles = std::move(angles);
    set.remarks += fmt::format(" by '{}'", given->name);
  } else
    warn_once(context, fmt::format("'{}' differs from the direction of the grid's rows by {:.0f} "
                                   "degrees on average; that direction is used.",
                                   given->name, deviation / degree));
}

} // namespace

CentreNodes place_on_curved_grid(DataSet &set, const std::vector<OpenComponent> &components) {
  const OpenComponent &first = components[0];
  const auto is_with_first = [&](const DataComponent &component) {
    const DataGrid &a = component.series->grid, &b = set.components[0].series->grid;
    return a.axes == b.axes && are_alike(a.probes, b.probes);
  };
  const bool share_positions =
      std::ranges::all_of(set.components, is_with_first) &&
      std::ranges::all_of(components, [](auto &its) { return its.layout.positions.has_value(); });
  const auto with_centres = std::ranges::find_if(components, [](const OpenComponent &component) {
    return component.layout.centres.has_value();
  });
  const std::optional<NetcdfPositions> &base = share_positions || with_centres == components.end()
                                                   ? first.layout.positions
                                                   : with_centres->layout.centres;
  CurvedGrid grid = base ? read_grid(*base) : unrotated_grid(first);
  set.geographic = grid.in_degrees;

  const bool have_same_dimensions = std::ranges::all_of(components, [&](const OpenComponent &its) {
    return its.dimension(0) == first.dimension(0) && its.dimension(1) == first.dimension(1);
  });
  for (std::size_t c = 0; c < components.size() && !share_positions; ++c) {
    const OpenComponent &component = components[c];
    std::optional<CurvedGrid::Place> offset;
    if (const std::optional<CurvedGrid> own = own_grid(component))
      offset = grid.offset_of(*own);
    else if (base) {
      const auto along = offset_by_dimension(component, 0, base->dimensions[0]);
      const auto across = offset_by_dimension(component, 1, base->dimensions[1]);
      // A component that lies on the faces across one direction lies in the middle of the other.
      if ((along && across) || along.value_or(0) != 0 || across.value_or(0) != 0 ||
          have_same_dimensions)
        offset = {along.value_or(0), across.value_or(0)};
    }
    if (!offset)
      component.variable->fail("lies on neither the centres, the faces nor the corners of the "
                               "field's grid, as far as the file tells. Name a Data grid file with "
                               "the coordinates of each component");
    for (int d = 0; d < 2; ++d)
      for (double &node : set.components[c].axes[d])
        node += (*offset)[d];
  }

  if (components.size() > 1 && base && base->is_of_centres && are_crossed(set))
    first.variable->fail(
        fmt::format("is the first component, but lies on the faces across '{}', which "
                    "is taken as the grid's y. Check the order of Data variables, or give that "
                    "dimension a coordinate with axis = \"X\"",
                    first.dimension(1).name));

  // Each component lies on the faces across its own axis, so the other tells where the centres are.
  const std::size_t second = std::min<std::size_t>(1, components.size() - 1);
  const std::array<std::vector<double>, 2> centres = {set.components[second].axes[0],
                                                      set.components[0].axes[1]};
  CentreNodes nodes = {{components[second].dimension(0), first.dimension(1)}, ""};
  if (centres[0][0] != 0 || centres[1][0] != 0 ||
      grid.size != std::array{centres[0].size(), centres[1].size()})
    grid = grid.resampled(centres[0], centres[1]);
  else if (base)
    nodes = {base->dimensions, base->x->name};
  for (DataComponent &component : set.components)
    for (int d = 0; d < 2; ++d) {
      for (double &node : component.axes[d])
        node -= centres[d][0];
      set.is_staggered |= component.axes[d][0] != 0;
    }
  set.centres[0] = set.components[second].axes[0];
  set.centres[1] = set.components[0].axes[1];
  set.curved_grid = std::move(grid);
  return nodes;
}

void find_turning(DataSet &set, const std::vector<OpenComponent> &components,
                  const CentreNodes &centres, const FieldContext &context) {
  const OpenComponent &first = components[0];
  const CurvedGrid &grid = set.curved_grid.value();
  if (components.size() < 2 || components.size() > 3)
    return;

  const bool are_on_faces = is_between(set, 0, 0) && is_between(set, 1, 1);
  const Pointing pointing = are_on_faces ? Pointing::along_grid : pointing_of(*first.variable);
  if (pointing == Pointing::east || (pointing == Pointing::unknown && !set.is_flow))
    return;

  std::vector<double> angles = grid.find_angles();
  if (pointing == Pointing::unknown) {
    const double turn =
        std::abs(std::ranges::max(angles, {}, [](double a) { return std::abs(a); }));
    if (turn > negligible_turn)
      warn_once(context,
                fmt::format("the file does not say where '{}' points, and the grid is turned by up "
                            "to {:.0f} degrees. It is taken to point {}. If it points along the "
                            "grid, give it the standard_name x_wind or sea_water_x_velocity.",
                            first.variable->name, turn / degree,
                            set.geographic ? "east" : "along x"));
    return;
  }
  // Arrays are sometimes stored against the direction of their axes.
  if (descends(first, 0))
    for (double &angle : angles)
      angle += std::numbers::pi;
  set.angles = std::move(angles);
  set.is_mirrored =
      are_on_faces && grid.is_right_handed() == (descends(first, 0) != descends(components[1], 1));
  set.remarks += fmt::format("; components turned from the grid to {}",
                             set.geographic ? "east and north" : "x and y");
  prefer_given_angles(set, *first.file, centres, context);
}

} // namespace adelm
