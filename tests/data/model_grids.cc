#include "model_files.h"

using namespace adelm;

namespace {

/// The interpolation of the fan's flow is good to this. Half a cell's shift, or a degree's turn,
/// costs five times as much.
constexpr double fan_error = 1e-3;

class ModelGrids : public WithDataFiles {
protected:
  ModelGrids() {
    use_velocity();
    context.region = {{9.85, 59.93, 0}, {10.15, 60.07, 0}, {0, 1}};
  }

  double flow_error() { return std::max(error(east_flow, 0), error(north_flow, 1)); }

  void open_with_grid(const std::string &name, const std::vector<std::string> &variables = {}) {
    field.reset();
    field = read_data_field(
        {.paths = {path(name)}, .variables = variables, .grid_file = path("grid")}, context);
  }

  void write_roms(const std::function<bool(double i, double j)> &is_land = nullptr,
                  const double angle_offset = 0) {
    field.reset();
    NetcdfWriter file(path("a.nc")), grid(path("grid"));
    Fan::add_dimensions(file);
    Fan::add_dimensions(grid);
    file.axis("ocean_time", {0, 1}, {{"units", "seconds since 2020-01-01"}}).axis("s_rho", {-1, 0});
    Fan::add_flow(file, "u", 0, {"ocean_time", "eta_u", "xi_u"});
    Fan::add_flow(file, "v", 1, {"ocean_time", "eta_v", "xi_v"});
    file.variable("salt", {"eta_rho", "xi_rho"}, [&](auto &at) {
      return is_land && is_land(at["xi_rho"], at["eta_rho"]) ? 0 : 35;
    });
    Fan::add_positions(grid, "lon_rho", "lat_rho", {"eta_rho", "xi_rho"});
    grid.variable("angle", {"eta_rho", "xi_rho"},
                  [&](auto &at) { return Fan::angle(at["xi_rho"]) + angle_offset; });
    grid.variable("mask_rho", {"eta_rho", "xi_rho"},
                  [&](auto &at) { return !is_land || !is_land(at["xi_rho"], at["eta_rho"]); });
  }

  void write_mesh(const Polygons &mesh, const std::string &location) {
    field.reset();
    NetcdfWriter file(path("a.nc"));
    mesh.add_to(file, "corners_of", {"face", "corner"}, 0);
    file.axis("time", {0, 1}, {{"units", "s"}})
        .variable("topology", {}, constant(0),
                  {{"cf_role", "mesh_topology"},
                   {"node_coordinates", "lon lat"},
                   {"face_node_connectivity", "corners_of"}});
    const Attributes place = {{"mesh", "topology"}, {"location", location}};
    mesh.add_values(file, "u", {"time", location}, east_flow, place);
    mesh.add_values(file, "v", {"time", location}, north_flow, place);
    mesh.add_values(
        file, "noise", {"time", location},
        [&](const Point &, double) { return std::normal_distribution()(random); }, place);
    context.region = {{10, 60, 0}, {11, 61, 0}, {0, 1}};
  }

  /// Around the region, and beyond it by half its size.
  void check_ranges_and_batches() {
    Region wider = context.region;
    for (int d = 0; d < 2; ++d) {
      wider.lower[d] -= (context.region.upper[d] - context.region.lower[d]) / 2;
      wider.upper[d] += (context.region.upper[d] - context.region.lower[d]) / 2;
    }
    for (int trial = 0; trial < 200; ++trial) {
      const auto [centre, time] = random_point(trial % 2 == 0 ? wider : context.region);
      const double radius = (wider.upper[1] - wider.lower[1]) * std::pow(0.4, trial % 11);
      const Region box = {{centre[0] - radius, centre[1] - radius},
                          {centre[0] + radius, centre[1] + radius},
                          {time, std::min(1.0, time + radius)}};
      const Interval bounds = field->range(1, box).value();
      constexpr std::size_t n = 131;
      std::array<Numbers, 5> batch = {Numbers(n), Numbers(n), Numbers(n), Numbers(n), Numbers(n)};
      for (std::size_t i = 0; i < n; ++i) {
        const auto [x, t] = random_point(box);
        batch[0][i] = x[0];
        batch[1][i] = x[1];
        batch[2][i] = t;
      }
      const std::array values = {batch[3].data(), batch[4].data()};
      field->evaluate({n, {batch[0].data(), batch[1].data()}, 0, batch[2].data()}, values.data());
      for (std::size_t i = 0; i < n; ++i) {
        ASSERT_GE(values[1][i], bounds.lower - 1e-10);
        ASSERT_LE(values[1][i], bounds.upper + 1e-10);
        ASSERT_EQ(values[1][i], value({batch[0][i], batch[1][i]}, batch[2][i], 1));
      }
    }
  }

  /// The largest change between points along a line, 1e-5 of it apart.
  double largest_jump(const Point &from, const Point &to) const {
    double largest = 0, previous = value(from);
    for (int k = 1; k <= 100000; ++k) {
      const double next =
          value({std::lerp(from[0], to[0], k / 1e5), std::lerp(from[1], to[1], k / 1e5)});
      largest = std::max(largest, std::abs(next - previous));
      previous = next;
    }
    return largest;
  }
};

TEST_F(ModelGrids, StaggeredComponentsHaveAxesOfTheirOwn) {
  use_dimension(3);
  use_velocity();
  context.region = {{0, 0, 0}, {1, 1, 1}, {0, 1}};
  {
    NetcdfWriter file(path("a.nc"));
    for (const std::string name : {"x", "y", "z"})
      file.axis(name, counting(4, 0.125, 0.25)).axis(name + "p1", counting(5, 0, 0.25));
    file.variable("U", {"z", "y", "xp1"}, [](auto &at) { return at["xp1"] * at["xp1"]; })
        .variable("V", {"z", "yp1", "x"}, [](auto &at) { return at["yp1"] + at["x"]; })
        .variable("W", {"zp1", "y", "x"}, [](auto &at) { return at["zp1"]; });
  }
  open("a.nc");
  EXPECT_EQ(value({0.75, 0, 0}, 0, 0), 0.5625);
  EXPECT_EQ(value({0.5, 1, 0}, 0, 1), 1.5);
  EXPECT_EQ(value({0, 0.25, 1}, 0, 1), 0.375);
  EXPECT_EQ(value({0, 0, 0.3}, 0, 2), 0.3);
  context.region.upper[0] = 1.2;
  EXPECT_TRUE(refuses("a.nc", "does not cover"));
}

TEST_F(ModelGrids, RomsTakesItsPositionsAngleAndMaskFromAGridFile) {
  write_roms();
  EXPECT_TRUE(refuses("a.nc", "Data grid file"));
  open_with_grid("a.nc");
  EXPECT_LT(flow_error(), fan_error);
  EXPECT_TRUE(field->traits().geographic);
  EXPECT_TRUE(says(context.log->notes, "staggered curvilinear grid of 21 x 21"));
  EXPECT_TRUE(context.log->warnings.empty());
  check_ranges_and_batches();

  write_roms(nullptr, 1);
  open_with_grid("a.nc");
  EXPECT_LT(flow_error(), fan_error);
  EXPECT_TRUE(says(context.log->warnings, "'angle' differs"));

  write_roms([](const double i, const double j) { return i >= 10 && j >= 10; });
  open_with_grid("a.nc");
  EXPECT_EQ(value(Fan::at(11, 11)), 0);
  EXPECT_NEAR(value(Fan::at(8, 11)), east_flow(Fan::at(8, 11), 0), fan_error);
  EXPECT_TRUE(context.log->flow_has_land);
  EXPECT_LT(largest_jump(context.region.lower, context.region.upper), 1e-3);
  context.role = Role::other;
  context.n_components = {1};
  open_with_grid("a.nc", {"salt"});
  EXPECT_EQ(error([](const Point &, double) { return 35; }), 0);

  context.region.upper[1] = 60.3;
  EXPECT_TRUE(is_refused([&] { open_with_grid("a.nc", {"salt"}); }, "does not cover"));
}

TEST_F(ModelGrids, NemoHasOneSetOfDimensionsAndAFileForEachComponent) {
  const auto write_part = [&](const char *name, const char *variable, const int d) {
    NetcdfWriter file(path(name));
    file.dimension("x", counting(Fan::n)).dimension("y", counting(Fan::n));
    file.axis("time_counter", {0, 1}, {{"units", "s"}}).axis("depth", {0, 5});
    Fan::add_positions(file, "nav_lon", "nav_lat", {"y", "x"}, 0.5 - d / 2.0, d / 2.0);
    Fan::add_flow(file, variable, d, {"time_counter", "depth", "y", "x"},
                  {{"coordinates", "nav_lat nav_lon"}}, 0.5 - d / 2.0, d / 2.0);
  };
  write_part("grid_U.nc", "vozocrtx", 0);
  write_part("grid_V.nc", "vomecrty", 1);
  open("grid_*.nc");
  EXPECT_LT(flow_error(), fan_error);
  open("grid_*.nc", {}, 1);
  EXPECT_EQ(field->range(0, context.region).value().upper, 0);

  {
    NetcdfWriter grid(path("grid"));
    grid.dimension("x", counting(Fan::n)).dimension("y", counting(Fan::n));
    grid.dimension("t", {0}).dimension("z", {0, 1});
    Fan::add_positions(grid, "glamt", "gphit", {"t", "y", "x"});
    grid.variable("tmask", {"t", "z", "y", "x"}, [](auto &at) { return at["x"] < 12; });
  }
  open_with_grid("grid_*.nc");
  EXPECT_NEAR(value(Fan::at(10.5, 10)), east_flow(Fan::at(10.5, 10), 0), fan_error);
  EXPECT_NEAR(value(Fan::at(12.1, 10)), 0, 1e-12);
  use_dimension(3);
  context.role = Role::other;
  context.n_components = {1};
  EXPECT_TRUE(refuses("grid_U.nc", "curvilinear grid, which a 3D run", {"vozocrtx"}));
}

TEST_F(ModelGrids, WrfHasDatesAsTextAndMustNotMove) {
  for (const double drift : {0, 1}) {
    field.reset();
    {
      NetcdfWriter file(path("a.nc"));
      file.dimension("Time", {0, 1}).dimension("bottom_top", {0, 1});
      for (const std::string name : {"west_east", "south_north"})
        file.dimension(name, counting(Fan::n))
            .dimension(name + "_stag", counting(Fan::n + 1, -0.5));
      file.texts("Times", "Time", {"2005-08-28_12:00:00", "2005-08-28_12:00:01"});
      for (const int d : {0, 1})
        file.variable(d == 0 ? "XLONG" : "XLAT", {"Time", "south_north", "west_east"},
                      [&](auto &at) {
                        return Fan::at(at["west_east"] + drift * at["Time"], at["south_north"])[d];
                      });
      Fan::add_flow(file, "U", 0, {"Time", "bottom_top", "south_north", "west_east_stag"});
      Fan::add_flow(file, "V", 1, {"Time", "bottom_top", "south_north_stag", "west_east"});
      Fan::add_flow(file, "U10", 0, {"Time", "south_north", "west_east"}, {{"stagger", ""}});
      Fan::add_flow(file, "V10", 1, {"Time", "south_north", "west_east"}, {{"stagger", ""}});
    }
    if (drift > 0) {
      EXPECT_TRUE(refuses("a.nc", "the grid moves", {"U", "V"}));
      continue;
    }
    for (const std::string height : {"", "10"}) {
      open("a.nc", {"U" + height, "V" + height});
      EXPECT_LT(flow_error(), fan_error) << height;
    }
    EXPECT_EQ(context.reference_date, "2005-08-28T12:00:00");
  }
}

TEST_F(ModelGrids, SgridSaysWhereTheComponentsLie) {
  {
    NetcdfWriter file(path("a.nc"));
    file.axis("time", {0, 1}, {{"units", "s"}});
    file.dimension("a", counting(Fan::n)).dimension("a_node", counting(Fan::n, 0.5));
    file.dimension("b", counting(Fan::n)).dimension("b_node", counting(Fan::n, -0.5));
    file.variable("grid", {}, constant(0),
                  {{"cf_role", "grid_topology"},
                   {"face_dimensions", "a: a_node (padding: low) b: b_node (padding: high)"}});
    Fan::add_positions(file, "lon_node", "lat_node", {"b_node", "a_node"});
    Fan::add_flow(file, "u", 0, {"time", "b", "a_node"}, {{"grid", "grid"}, {"location", "edge1"}});
    Fan::add_flow(file, "v", 1, {"time", "b_node", "a"}, {{"grid", "grid"}, {"location", "edge2"}});
  }
  open("a.nc");
  EXPECT_LT(flow_error(), fan_error);
}

TEST_F(ModelGrids, ComponentsOnCommonNodesAreTurnedOnlyIfTheySaySo) {
  {
    // The rows count southwards, as in a picture.
    NetcdfWriter file(path("a.nc"));
    file.axis("time", {0, 1}, {{"units", "s"}});
    file.dimension("nlon", counting(Fan::n)).dimension("nlat", counting(Fan::n, Fan::n - 1, -1));
    const std::vector<std::string> all = {"time", "nlat", "nlon"};
    Fan::add_positions(file, "TLONG", "TLAT", {"nlat", "nlon"}, -0.5, -0.5);
    Fan::add_positions(file, "ULONG", "ULAT", {"nlat", "nlon"});
    Attributes attributes = {{"coordinates", "ULONG ULAT"}};
    for (const int d : {0, 1})
      file.variable(
          d == 0 ? "a" : "b", all,
          [&](auto &at) {
            return (d == 0 ? east_flow : north_flow)(Fan::at(at["nlon"], at["nlat"]), at["time"]);
          },
          attributes);
    attributes["long_name"] = "Velocity in grid-x direction";
    Fan::add_flow(file, "UVEL", 0, all, attributes);
    Fan::add_flow(file, "VVEL", 1, all, attributes);
  }
  open("a.nc");
  EXPECT_LT(flow_error(), fan_error);
  EXPECT_TRUE(context.log->warnings.empty());
  open("a.nc", {"a", "b"});
  EXPECT_LT(flow_error(), 1e-12);
  EXPECT_TRUE(says(context.log->warnings, "taken to point east"));
}

TEST_F(ModelGrids, PositionsThatAreTwoAxesAreReadAsSuch) {
  NetcdfWriter(path("a.nc"))
      .dimension("i", {0, 0.2, 1})
      .dimension("j", {1, 0})
      .axis("z", {0, 1})
      .variable("x", {"j", "i"}, [](auto &at) { return at["i"]; })
      .variable("y", {"j", "i"}, [](auto &at) { return at["j"]; })
      .variable("c", {"z", "i", "j"}, [](auto &at) {
        return multilinear({at["i"], at["j"], at["z"]}, 0);
      });
  context = FieldContext();
  use_dimension(3);
  open("a.nc");
  EXPECT_LT(error(multilinear), 1e-12);
  EXPECT_EQ(field->breaks(0, context.region), Numbers{0.2});
}

TEST_F(ModelGrids, RotatedPoleIsUndone) {
  // With the pole at (170° W, 30° N), the origin is at (10° E, 60° N), and rlat counts on that
  // meridian.
  NetcdfWriter(path("a.nc"))
      .axis("rlon", counting(11, -5), {{"standard_name", "grid_longitude"}})
      .axis("rlat", counting(11, -5), {{"standard_name", "grid_latitude"}})
      .variable("pole", {}, constant(0),
                {{"grid_north_pole_longitude", Typed{NC_DOUBLE, {-170}}},
                 {"grid_north_pole_latitude", Typed{NC_DOUBLE, {30}}}})
      .variable("u", {"rlat", "rlon"}, constant(0),
                {{"grid_mapping", "pole"}, {"standard_name", "x_wind"}})
      .variable("v", {"rlat", "rlon"}, constant(1),
                {{"grid_mapping", "pole"}, {"standard_name", "y_wind"}});
  context.region = {{6, 58, 0}, {14, 62, 0}, {}};
  open("a.nc");
  // The flow points along the great circle to the pole.
  const auto bearing = [](const Point &x) {
    const double apart = (-170 - x[0]) * degree;
    return std::atan2(std::sin(apart), std::cos(x[1] * degree) * std::tan(30 * degree) -
                                           std::sin(x[1] * degree) * std::cos(apart));
  };
  EXPECT_LT(error([&](const Point &x, double) { return std::sin(bearing(x)); }, 0), 1e-3);
  EXPECT_GT(std::abs(value({14, 60})), 0.05);
}

TEST_F(ModelGrids, ProjectedGridIsInMetresOrDegreesAsTheDomainIs) {
  {
    NetcdfWriter file(path("a.nc"));
    file.axis("x", counting(Fan::n, 0, 1000), {{"units", "m"}})
        .axis("y", counting(Fan::n, 0, 1000), {{"units", "m"}})
        .variable("crs", {}, constant(0), {{"grid_mapping_name", "polar_stereographic"}});
    for (const int d : {0, 1})
      file.variable(d == 0 ? "lon" : "lat", {"y", "x"},
                    [&](auto &at) { return Fan::at(at["x"] / 1000, at["y"] / 1000)[d]; })
          .variable(d == 0 ? "u" : "v", {"y", "x"}, constant(1 - d),
                    {{"standard_name", d == 0 ? "eastward_wind" : "northward_wind"},
                     {"grid_mapping", "crs"}});
  }
  open("a.nc");
  EXPECT_TRUE(field->traits().geographic);
  EXPECT_EQ(error([](const Point &, double) { return 1; }), 0);
  context.region = {{5000, 5000, 0}, {15000, 15000, 0}, {}};
  open("a.nc");
  EXPECT_FALSE(field->traits().geographic);
  EXPECT_LT(error([](const Point &x, double) { return -std::sin(Fan::angle(x[0] / 1000)); }, 1),
            1e-2);
}

TEST_F(ModelGrids, GlobalGridClosesAtItsSeam) {
  const auto place = [](auto &at) { return Point{320 + 10 * at["i"] + at["j"], 10 * at["j"]}; };
  const auto wave = [](const Point &x, double) { return std::sin(x[0] * degree) + x[1]; };
  context.role = Role::other;
  context.n_components = {1};
  for (const int n_columns : {36, 38}) {
    field.reset();
    NetcdfWriter(path("a.nc"))
        .dimension("i", counting(n_columns))
        .dimension("j", counting(5))
        .variable("lon", {"j", "i"}, [&](auto &at) { return std::fmod(place(at)[0], 360); })
        .variable("lat", {"j", "i"}, [&](auto &at) { return place(at)[1]; })
        .variable("c", {"j", "i"}, [&](auto &at) { return wave(place(at), 0); });
    for (const Interval span : {Interval{-70, 10}, {-180, 180}}) {
      context.region = {{span.lower, 0, 0}, {span.upper, 40, 0}, {}};
      open("a.nc");
      EXPECT_LT(error(wave), std::pow(10 * degree, 2) / 7);
    }
  }
}

TEST_F(ModelGrids, ValuesOnNodesAreLinearOnFacesOfAnyShape) {
  Polygons mesh(12, [](const int i, const int j) { return j == 0 || (i + j) % 3 == 0 ? 4 : 3; });
  // A hexagon of the first two squares.
  mesh.faces[0] = {0, 1, 2, 15, 14, 13};
  mesh.faces.erase(mesh.faces.begin() + 1);
  write_mesh(mesh, "node");
  open("a.nc");
  EXPECT_LT(flow_error(), 1e-12);
  EXPECT_EQ(field->kinks({-1, 0.5}), Numbers{0});
  for (const Point &node : mesh.nodes)
    ASSERT_NEAR(value(node), east_flow(node, 0), 1e-9);
  EXPECT_FALSE(context.log->flow_has_land);

  open("a.nc", {"noise", "noise"});
  check_ranges_and_batches();
  EXPECT_LT(largest_jump({9.8, 60.1}, {11.2, 60.8}), 1e-2);
  const Interval at_point = field->range(0, {{10.3, 60.6}, {10.3, 60.6}, {0.5, 0.5}}).value();
  EXPECT_NEAR(at_point.lower, value({10.3, 60.6}, 0.5), 1e-12);
  EXPECT_NEAR(at_point.upper, at_point.lower, 1e-12);
  EXPECT_TRUE(std::isfinite(value({NAN, 1e300})));
}

TEST_F(ModelGrids, ValuesOnFacesHoldAtTheirCentres) {
  const Polygons mesh(12,
                      [](const int i, const int j) { return i == 5 && j == 5 ? 0 : 3 + i % 2; });
  write_mesh(mesh, "face");
  open("a.nc");
  for (std::size_t f = 0; f < mesh.faces.size(); ++f)
    ASSERT_NEAR(value(mesh.centre(f), 0.25), east_flow(mesh.centre(f), 0.25), 1e-9);
  EXPECT_TRUE(context.log->flow_has_land);
  context.region = {{10.6, 60.1, 0}, {10.9, 60.9, 0}, {0, 1}};
  open("a.nc");
  EXPECT_LT(flow_error(), 1e-12);

  context.region = {{10, 60, 0}, {11, 61, 0}, {0, 1}};
  open("a.nc", {"noise", "noise"});
  check_ranges_and_batches();
  EXPECT_LT(largest_jump({10, 60.1}, {11, 60.3}), 1e-2);
  context.region.upper[0] = 11.2;
  EXPECT_TRUE(refuses("a.nc", "does not cover"));
}

TEST_F(ModelGrids, WhatAMeshLeavesOutIsLand) {
  write_mesh(Polygons(
                 12, [](const int i, const int j) { return i > 5 && j > 5 ? 0 : 3; }, 0),
             "node");
  open("a.nc");
  EXPECT_TRUE(says(context.log->warnings, "taken to be land"));
  EXPECT_EQ(value({10.9, 60.7}), 0);
  context.role = Role::other;
  context.n_components = {1};
  open("a.nc", {"u"});
  EXPECT_NEAR(value({10.9, 60.7}), east_flow({10.9, 60.5}, 0), 1e-12);
}

TEST_F(ModelGrids, MeshesOfModelsAreKnownByTheirNames) {
  const Polygons mesh(4, [](int, int) { return 3; });
  context.region = {{10, 60, 0}, {11, 61, 0}, {0, 1}};
  const auto write_model = [&](const char *name, const char *connectivity,
                               const std::vector<std::string> &order) {
    auto file = std::make_unique<NetcdfWriter>(path(name));
    mesh.add_to(*file, connectivity, order, 1);
    file->axis("time", {0, 1}, {{"units", "s"}})
        .dimension("siglay", {0, 1})
        .dimension("two", {0, 1});
    return file;
  };
  {
    const auto fvcom = write_model("fvcom.nc", "nv", {"corner", "face"});
    mesh.add_values(*fvcom, "u", {"time", "siglay", "face"}, east_flow);
    mesh.add_values(*fvcom, "v", {"time", "siglay", "face"}, north_flow);
    const auto adcirc = write_model("adcirc.nc", "element", {"face", "corner"});
    mesh.add_values(*adcirc, "u-vel", {"time", "node"}, east_flow);
    mesh.add_values(*adcirc, "v-vel", {"time", "node"}, north_flow);
    write_model("grid", "SCHISM_hgrid_face_nodes", {"face", "corner"});
    NetcdfWriter(path("schism.nc"))
        .axis("time", {0, 1}, {{"units", "s"}})
        .dimension("node", counting(25))
        .dimension("two", {0, 1})
        .variable("dahv", {"time", "node", "two"}, [&](auto &at) {
          return (at["two"] == 0 ? east_flow : north_flow)(mesh.nodes[std::size_t(at["node"])],
                                                           at["time"]);
        });
    NetcdfWriter cells(path("cells.nc"));
    cells.dimension("face", counting(32)).dimension("corner", {0, 1, 2});
    for (const int d : {0, 1}) {
      const std::string name = d == 0 ? "lon" : "lat";
      cells
          .variable(name, {"face"}, constant(0),
                    {{"bounds", name + "_bounds"}, {"units", "radian"}})
          .variable(name + "_bounds", {"face", "corner"}, [&](auto &at) {
            return degree *
                   mesh.nodes[mesh.faces[std::size_t(at["face"])][std::size_t(at["corner"])]][d];
          });
      mesh.add_values(cells, d == 0 ? "u" : "v", {"face"}, d == 0 ? east_flow : north_flow);
    }
  }
  open("adcirc.nc");
  EXPECT_LT(flow_error(), 1e-12);
  open_with_grid("schism.nc", {"dahv"});
  EXPECT_LT(flow_error(), 1e-12);
  for (const char *name : {"fvcom.nc", "cells.nc"}) {
    open(name);
    EXPECT_NEAR(value(mesh.centre(9), 0, 1), north_flow(mesh.centre(9), 0), 1e-9) << name;
  }
  use_dimension(3);
  EXPECT_TRUE(refuses("fvcom.nc", "terrain-following", {"u", "v", "v"}));
  EXPECT_TRUE(refuses("adcirc.nc", "unstructured", {"u-vel", "v-vel", "v-vel"}));
}

TEST_F(ModelGrids, BadMeshesAreRefused) {
  Polygons mesh(2, [](int, int) { return 3; });
  mesh.faces[3][1] = 70;
  {
    NetcdfWriter file(path("a.nc"));
    mesh.add_to(file, "nv", {"face", "corner"}, 0);
    file.dimension("edge", counting(16))
        .variable("u", {"node"}, constant(1))
        .variable("normal", {"edge"}, constant(1));
  }
  EXPECT_TRUE(refuses("a.nc", "names the node 70", {"u", "u"}));
  EXPECT_TRUE(refuses("a.nc", "edges of a mesh", {"normal", "normal"}));
}

TEST_F(ModelGrids, HugeGridIsRefusedBeforeItIsRead) {
  int file = 0, variable = 0;
  std::array<int, 2> dimensions = {};
  nc_create(path("a.nc").c_str(), NC_NETCDF4, &file);
  nc_def_dim(file, "j", 30000, &dimensions[0]);
  nc_def_dim(file, "i", 30000, &dimensions[1]);
  for (const char *name : {"lon", "lat", "u", "v"})
    nc_def_var(file, name, NC_DOUBLE, 2, dimensions.data(), &variable);
  nc_close(file);
  EXPECT_TRUE(refuses("a.nc", "the limit for a curved grid or a mesh is 40000000"));
}

} // namespace
