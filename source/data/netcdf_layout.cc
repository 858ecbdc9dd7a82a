#include <adelm/data/netcdf_layout.h>

#include <adelm/input/cells.h>

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

namespace adelm {
namespace {

/// The positions of the centres of cells in ROMS, CROCO, NEMO, MITgcm, WRF, POP, MOM and Delft3D.
constexpr std::string_view centre_names =
    " lon_rho x_rho glamt xc xlong xlong_m t_lon_2d tlong tlon geolon geolon_t xz ";

/// Positions with these ranks are known to be a variable's own.
constexpr int listed_rank = 5;
constexpr int named_rank = 4;

/// Reads the dimensions of one variable into its layout.
class Analysis {
public:
  Analysis(NetcdfLayout &layout, const NetcdfFile &file, const NetcdfVariable &variable,
           const FieldContext &context)
      : layout(layout), file(file), variable(variable), context(context) {}

  void run(const int component) {
    layout.topology = find_topology(file, variable, context.region);
    layout.vector_position = vector_position_of(variable);
    find_dimensions();
    if (layout.topology) {
      layout.kind = NetcdfLayout::Kind::mesh;
      if (const NetcdfDimension &along = layout.topology->along; along.length > position_limit / 3)
        variable.fail(
            fmt::format("has {} values along '{}'; the limit for a mesh is {} corners of faces",
                        along.length, along.name, position_limit));
      number_nodes({layout.topology->along});
    } else
      look_for_curved_grid(component);
    place_other_dimensions();
    if (layout.time == nullptr && !layout.time_position)
      find_lone_time();
  }

private:
  const NetcdfDimension &dimension_of(const LongDimension &its) const {
    return variable.dimensions[its.position];
  }

  void find_dimensions() {
    for (std::size_t position = 0; position < variable.dimensions.size(); ++position) {
      const NetcdfDimension &its = variable.dimensions[position];
      if (its.length == 0)
        variable.fail(fmt::format("is empty: its dimension '{}' has length 0", its.name));
      require_same_length_in_grid_file(its);
      if (position == layout.vector_position)
        continue;
      if (its.name == "expver" && its.length <= 8) {
        layout.merged_position = position;
        continue;
      }
      const bool is_along_mesh = layout.topology && its == layout.topology->along;
      const NetcdfVariable *coordinate =
          is_along_mesh ? nullptr : coordinate_of(file, variable, its);
      Direction direction = coordinate != nullptr ? direction_of(*coordinate) : unknown_direction;
      if (direction == unknown_direction)
        direction = direction_of_name(its.name);
      if (its.length > 1 || is_along_mesh)
        found.push_back({position, coordinate, direction});
      else if (direction == in_time && coordinate != nullptr &&
               (layout.time == nullptr || coordinate->text("standard_name") == "time"))
        layout.time = coordinate;
    }
    std::ranges::stable_sort(found, {}, &LongDimension::direction);
  }

  void require_same_length_in_grid_file(const NetcdfDimension &its) const {
    for (const NetcdfVariable &other : file.variables)
      for (const NetcdfDimension &namesake : other.dimensions)
        if (namesake.name == its.name && namesake.length != its.length &&
            direction_of_name(its.name) != in_time && direction_of_name(its.name) != along_z)
          variable.fail(fmt::format("has {} nodes along '{}', but the Data grid file has {}",
                                    its.length, its.name, namesake.length));
  }

  /// Makes these dimensions the first axes, with the numbers of their nodes for coordinates.
  void number_nodes(const std::vector<NetcdfDimension> &dimensions) {
    double n_nodes = 1;
    for (std::size_t d = 0; d < dimensions.size(); ++d) {
      const auto its = std::ranges::find(
          found, dimensions[d], [&](const LongDimension &entry) { return dimension_of(entry); });
      if (its == found.end())
        variable.fail(
            fmt::format("does not vary along '{}', as its grid does", dimensions[d].name));
      if ((n_nodes *= static_cast<double>(dimensions[d].length)) > position_limit)
        variable.fail(fmt::format("has {:.0f} nodes or more; the limit for a curved grid or a mesh "
                                  "is {}",
                                  n_nodes, position_limit));
      NetcdfAxis &axis = layout.axes[d].emplace();
      axis = {its->position, static_cast<Direction>(d), std::vector<double>(dimensions[d].length)};
      axis.coordinate = its->coordinate;
      axis.numbered = dimensions[d].name;
      std::iota(axis.nodes.begin(), axis.nodes.end(), 0);
      found.erase(its);
    }
  }

  bool is_own(const NetcdfPositions &positions) const {
    return std::ranges::all_of(positions.dimensions, [&](const NetcdfDimension &its) {
      return std::ranges::count(variable.dimensions, its) > 0;
    });
  }

  /// By SGRID, or by name.
  bool is_of_centres(const NetcdfPositions &positions) const {
    const NetcdfVariable *const grid = file.find(variable.text("grid"));
    return (grid != nullptr &&
            is_among(positions.x->name, ' ' + grid->text("face_coordinates") + ' ')) ||
           is_among(lower_case(positions.x->name), centre_names);
  }

  /// NEMO has the same dimensions for all its nodes, and its grid file's nav_lon is of the centres.
  int rank_as_own(const NetcdfPositions &positions, const int component) const {
    const bool is_listed = lists_as_coordinate(variable, *positions.x);
    const bool is_vector = context.role == Role::velocity || describes(variable, "_velocity");
    const NetcdfVariable *const grid = file.find(variable.text("grid"));
    const std::string at_location =
        grid != nullptr ? grid->text((variable.text("location") + "_coordinates").c_str()) : "";
    const std::string name = lower_case(positions.x->name);
    if ((is_listed && !(positions.x->is_in_grid_file && name == "nav_lon")) ||
        is_among(positions.x->name, ' ' + at_location + ' '))
      return listed_rank;
    if (is_vector &&
        (name == (component == 0 ? "glamu" : "glamv") || is_among(name, " ulong ulon u_lon_2d ")))
      return named_rank;
    return is_listed ? 3 : is_of_centres(positions) ? 2 : positions.x->is_in_grid_file ? 0 : 1;
  }

  /// The last two dimensions that could be horizontal.
  std::vector<NetcdfDimension> guess_plane() const {
    std::vector<std::size_t> positions;
    for (const LongDimension &its : found)
      if (its.direction != along_z && its.direction != in_time)
        positions.push_back(its.position);
    std::ranges::sort(positions, std::greater());
    if (positions.size() < 2)
      return {};
    return as_grid_directions(file, variable.dimensions[positions[1]],
                              variable.dimensions[positions[0]]);
  }

  /// On tripolar grids the axes in degrees are nominal. Projected axes are taken as they are,
  /// unless the domain is in degrees.
  bool axes_give_way() const {
    const NetcdfVariable &x = *found[0].coordinate;
    const NetcdfPositions &other = layout.positions ? *layout.positions : *layout.centres;
    if (!other.in_degrees)
      return false;
    if (geographic_direction(x) == along_x)
      return lists_as_coordinate(variable, *other.x) || other.is_of_centres;
    const Region &region = context.region;
    if (!may_be_in_degrees(region) || std::isnan(region.lower[0]) || found.size() < 2 ||
        !is_physical(found[1]))
      return false;
    bool covers = true, is_within_a_cell = true, is_near = true;
    const std::vector<double> probes = other.probes();
    for (int d = 0; d < 2; ++d) {
      const std::vector<double> nodes = read_axis(found[d]).nodes;
      const auto [least, largest] = std::minmax(nodes.front(), nodes.back());
      const double middle = (region.lower[d] + region.upper[d]) / 2;
      covers &= least <= middle && middle <= largest;
      is_within_a_cell &= region.upper[d] - region.lower[d] < std::abs(nodes[1] - nodes[0]);
      bool is_above = false, is_below = false;
      for (std::size_t k = d; k < probes.size(); k += 2)
        (std::remainder(probes[k] - middle, 360) > 0 ? is_above : is_below) = true;
      is_near &= is_above && is_below;
    }
    return is_within_a_cell && (is_near || !covers);
  }

  void look_for_curved_grid(const int component) {
    const std::vector<NetcdfPositions> all = find_positions(file, variable);
    std::vector<NetcdfDimension> plane = guess_plane();
    // Faces are one more or one fewer than the cells.
    const auto is_beside = [&](const NetcdfPositions &positions) {
      return !plane.empty() &&
             std::ranges::equal(positions.dimensions, plane, [](auto &a, auto &b) {
               return a.length + 1 >= b.length && b.length + 1 >= a.length;
             });
    };
    std::vector<NetcdfPositions> candidates;
    std::ranges::copy_if(all, std::back_inserter(candidates), [&](const NetcdfPositions &its) {
      return its.dimensions.size() == 2 && its.x != &variable && its.y != &variable &&
             (is_own(its) || is_beside(its));
    });
    const bool has_axes =
        std::ranges::count_if(found, is_physical) >= std::min(context.dimension, 2);
    if (has_axes)
      std::erase_if(candidates, [](const NetcdfPositions &its) { return !its.in_degrees; });
    keep_one_kind(candidates, context.region);
    for (NetcdfPositions &its : candidates) {
      its.is_of_centres = is_of_centres(its);
      // A grid file may have other names for the dimensions.
      const bool is_renamed =
          its.x->is_in_grid_file && rank_as_own(its, component) >= named_rank &&
          std::ranges::equal(its.dimensions, plane, {}, &NetcdfDimension::length,
                             &NetcdfDimension::length);
      if ((is_own(its) || is_renamed) &&
          (!layout.positions ||
           rank_as_own(its, component) > rank_as_own(*layout.positions, component)))
        layout.positions = its;
      if (!layout.centres &&
          (its.is_of_centres || (candidates.size() == 1 && !has_axes && !is_own(its))))
        layout.centres = its;
    }

    if (layout.positions || layout.centres) {
      if (has_axes && !axes_give_way())
        return;
      plane = layout.positions && is_own(*layout.positions) ? layout.positions->dimensions : plane;
    } else if (std::ranges::any_of(found, is_rotated, &LongDimension::coordinate)) {
      layout.pole = grid_mapping_of(file, variable);
      if (layout.pole == nullptr || layout.pole->numbers("grid_north_pole_latitude").empty() ||
          plane.empty())
        variable.fail("lies on a rotated-pole grid, but has neither its longitudes and latitudes "
                      "nor a grid mapping with the pole; name a Data grid file that has them");
    } else {
      if (!has_axes)
        refuse_scattered_points(all);
      return;
    }
    layout.kind = NetcdfLayout::Kind::curved;
    number_nodes(plane);
  }

  void refuse_scattered_points(const std::vector<NetcdfPositions> &all) const {
    for (const NetcdfPositions &its : all)
      if (its.dimensions.size() == 1 && is_own(its) && its.x != &variable && its.y != &variable)
        variable.fail(fmt::format("lies on unstructured points, given by '{}' and '{}', with no "
                                  "faces between them. Name a Data grid file that holds the mesh, "
                                  "or regrid the data first",
                                  its.x->name, its.y->name));
  }

  void place_other_dimensions() {
    const bool is_plain = layout.kind == NetcdfLayout::Kind::axes;
    std::vector<NetcdfAxis> axes;
    Direction previous = unknown_direction;
    for (const LongDimension &its : found) {
      const NetcdfDimension &dimension = dimension_of(its);
      if (its.direction == unknown_direction || its.direction == previous ||
          (its.direction <= along_y && !is_plain))
        variable.fail(fmt::format(
            "has a dimension '{}' that is none of x, y, z and time; give its coordinate variable "
            "the attribute 'axis', or cut it to length 1{}",
            dimension.name, is_plain ? ". If the file lacks its grid, set Data grid file" : ""));
      previous = its.direction;
      if (its.direction == in_time) {
        layout.time_position = its.position;
        layout.time = its.coordinate;
      } else if (its.direction == along_z && context.dimension == 2 &&
                 (!is_plain || axes.size() == 2)) {
        layout.level_position = its.position;
        layout.level = its.coordinate;
      } else if (its.direction == along_z && follows_terrain(dimension, its.coordinate))
        variable.fail(fmt::format("lies on terrain-following or model levels, along '{}'. A 3D run "
                                  "reads NetCDF on fixed heights; regrid the data first, as with "
                                  "'cdo intlevel3d' or xgcm. A 2D run can read one such level",
                                  dimension.name));
      else if (its.coordinate == nullptr)
        variable.fail(fmt::format("has no coordinate variable for its dimension '{}'. If another "
                                  "file holds it, set Data grid file",
                                  dimension.name));
      else
        axes.push_back(read_axis(its));
    }
    if (is_plain)
      place_axes(axes);
    else if (context.dimension == 1 || (context.dimension == 3 && layout.topology))
      variable.fail(fmt::format("lies on {}, which a {}D run cannot read; regrid the data to axes "
                                "first. A 2D run can read one level of it",
                                layout.topology ? "an unstructured mesh" : "a curvilinear grid",
                                context.dimension));
    else if (!axes.empty())
      layout.axes[2] = axes[0];
  }

  void place_axes(std::vector<NetcdfAxis> &axes) {
    const int dimension = context.dimension;
    if (std::ssize(axes) > dimension)
      variable.fail(fmt::format("varies along {} direction(s) of space, but the problem is {}D",
                                axes.size(), dimension));
    const auto n_in_degrees = std::ranges::count(axes, true, &NetcdfAxis::in_degrees);
    const bool is_complete = std::ssize(axes) == dimension;
    if (n_in_degrees == 1 && (is_complete || (axes.size() == 2 && axes[1].direction == along_y)))
      variable.fail("has one axis in degrees; a longitude-latitude grid needs both");
    if (dimension == 2 && axes.size() == 1 && axes[0].direction == along_z)
      warn_once(context,
                fmt::format("'{}' varies with height only, and its height is taken to be y.",
                            variable.name));
    for (std::size_t k = 0; k < axes.size(); ++k) {
      const int d =
          is_complete ? static_cast<int>(k) : std::min<int>(axes[k].direction, dimension - 1);
      layout.axes[d] = std::move(axes[k]);
    }
  }

  void find_lone_time() {
    for (const char *wanted : {"time", "forecast_reference_time"})
      for (const NetcdfVariable &scalar : file.variables)
        if (layout.time == nullptr && scalar.size() == 1 && scalar.dimensions.size() <= 1 &&
            !scalar.is_in_grid_file &&
            (scalar.text("standard_name").empty() ? lower_case(scalar.name)
                                                  : scalar.text("standard_name")) == wanted)
          layout.time = &scalar;
  }

  NetcdfLayout &layout;
  const NetcdfFile &file;
  const NetcdfVariable &variable;
  const FieldContext &context;
  /// Those that have not been placed yet, in the order of their directions.
  std::vector<LongDimension> found;
};

} // namespace

NetcdfLayout::NetcdfLayout(const NetcdfFile &file, const NetcdfVariable &variable,
                           const FieldContext &context, const int component) {
  Analysis(*this, file, variable, context).run(component);
}

bool NetcdfLayout::is_like(const NetcdfLayout &other) const {
  const auto have_same_nodes = [](const auto &a, const auto &b) {
    return a && b
               ? a->direction == b->direction && a->nodes == b->nodes && a->numbered == b->numbered
               : !a && !b;
  };
  const auto place = [](const NetcdfLayout &layout) {
    return std::tuple(
        layout.kind,
        layout.kind == Kind::curved && layout.positions ? layout.positions->x : nullptr,
        layout.time_position.has_value(), layout.time_position ? layout.time : nullptr);
  };
  return place(*this) == place(other) && std::ranges::equal(axes, other.axes, have_same_nodes);
}

std::optional<std::size_t> vector_position_of(const NetcdfVariable &variable) {
  if (!variable.dimensions.empty() && variable.dimensions.back().length == 2 &&
      lower_case(variable.dimensions.back().name) == "two")
    return variable.dimensions.size() - 1;
  return std::nullopt;
}

} // namespace adelm
