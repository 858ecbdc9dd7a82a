#include "model_files.h"

#include <adelm/data/data_domain.h>
#include <adelm/mesh/polygon.h>
#include <adelm/problem/model.h>

using namespace adelm;

namespace {

class DataDomain : public WithDataFiles {
protected:
  DataDomain() {
    problem.domain.shape = Domain::Shape::data;
    problem.velocity = DataFiles{{path("a.nc")}};
  }

  void cut_to(const Point &lower, const Point &upper) {
    problem.domain.cut_to_corners = true;
    problem.domain.lower_corner = lower;
    problem.domain.upper_corner = upper;
  }

  void make() { geometry = make_data_domain(problem, log); }

  /// Nodes at whole numbers, from 0 to n − 1.
  void write_grid(const int n, const std::function<bool(double x, double y)> &is_land) {
    const auto flow = [&](auto &at) { return is_land(at["x"], at["y"]) ? NAN : 1; };
    NetcdfWriter(path("a.nc"))
        .axis("x", counting(n))
        .axis("y", counting(n, n - 1, -1))
        .variable("u", {"y", "x"}, flow)
        .variable("v", {"y", "x"}, flow);
  }

  std::unique_ptr<NetcdfWriter> write_mesh(const Polygons &mesh, const Formula &u,
                                           const Formula &v) {
    auto file = std::make_unique<NetcdfWriter>(path("a.nc"));
    mesh.add_to(*file, "element", {"face", "corner"}, 1);
    mesh.add_values(*file, "u", {"node"}, u);
    mesh.add_values(*file, "v", {"node"}, v);
    return file;
  }

  bool holds(const Point &x) const {
    int tree = 0;
    Point xi;
    geometry->locate(1, {&x[0], &x[1], &x[2]}, &tree, {&xi[0], &xi[1], &xi[2]});
    return tree >= 0;
  }

  double area() const {
    const Trees &trees = geometry->trees();
    double sum = 0;
    for (int t = 0; t < geometry->n_trees(); ++t)
      sum += doubled_area(std::array{trees.vertex(t, 0), trees.vertex(t, 1), trees.vertex(t, 3),
                                     trees.vertex(t, 2)});
    return sum / 2;
  }

  double length_of(const int id) const {
    double sum = 0;
    for (int t = 0; t < geometry->n_trees(); ++t)
      for (int face = 0; face < 4; ++face)
        if (geometry->boundary_id(t, face) == id) {
          const Point &a = geometry->trees().vertex(t, corner_of_face(face, 0));
          const Point &b = geometry->trees().vertex(t, corner_of_face(face, 1));
          sum += std::hypot(a[0] - b[0], a[1] - b[1]);
        }
    return sum;
  }

  Problem problem;
  ReadingLog log;
  std::shared_ptr<const Geometry> geometry;
};

Formula everywhere(const double value) {
  return [=](const Point &, double) { return value; };
}

TEST_F(DataDomain, CoastLiesHalfwayToTheMissingNodes) {
  write_grid(21, [](const double x, const double y) { return x > 7 && x < 13 && y > 9; });
  make();
  EXPECT_DOUBLE_EQ(area(), 400 - 5 * 10.5);
  EXPECT_DOUBLE_EQ(length_of(coast_id), 26);
  EXPECT_DOUBLE_EQ(length_of(open_id), 75);
  EXPECT_EQ(geometry->n_trees(), 5);
  EXPECT_TRUE(geometry->is_cartesian());
  EXPECT_EQ(geometry->boundary_ids("coast"), std::vector{coast_id});

  cut_to({-5, 2.25}, {10, 12});
  make();
  EXPECT_DOUBLE_EQ(area(), 10 * 9.75 - 2.5 * 2.5);
  EXPECT_DOUBLE_EQ(length_of(coast_id), 5);
  cut_to({8, 10}, {12, 30});
  EXPECT_TRUE(is_refused([&] { make(); }, "no water"));
  problem.velocity = 1;
  EXPECT_TRUE(is_refused([&] { make(); }, "needs a Velocity from a Data file"));
}

TEST_F(DataDomain, TidalFlatIsWaterWhateverTheEndTime) {
  NetcdfWriter(path("a.nc"))
      .axis("x", counting(9))
      .axis("y", {0, 1})
      .axis("time", counting(20))
      .variable("u", {"time", "y", "x"}, [](auto &at) {
        return at["x"] > 2 + (at["time"] > 9) + 2 * (at["time"] == 11) ? NAN : 1;
      });
  problem.velocity = DataFiles{{path("a.nc")}, {"u", "u"}};
  make();
  EXPECT_DOUBLE_EQ(area(), 5.5);
}

TEST_F(DataDomain, RaggedCoastKeepsEveryCellWithFewerCoarseOnes) {
  constexpr int n = 120;
  const auto is_land = [](const double x, const double y) {
    return std::hypot(x - 40, y - 70) < 20 || y < 10 + 8 * std::sin(x / 9) ||
           (x > 90 && x < 95 && y > 90 && y < 95 && std::fmod(x + y, 2) == 0);
  };
  write_grid(n, is_land);
  make();
  int n_water = 0;
  for (int j = 0; j < n; ++j)
    for (int i = 0; i < n; ++i) {
      n_water += !is_land(i, j);
      for (const double offset : {-0.49, 0.49})
        ASSERT_EQ(
            holds({std::clamp(i + offset, 0.0, n - 1.0), std::clamp(j - offset, 0.0, n - 1.0)}),
            !is_land(i, j));
    }
  EXPECT_LT(geometry->n_trees(), n_water / 4);
}

TEST_F(DataDomain, StaggeredWaterReachesTheFacesOfTheCoast) {
  // The faces on the coast are missing in some models, and zero in others.
  for (const double on_coast : {double(NAN), 0.0}) {
    const auto face = [&](const double x, const double y, const double inside) {
      const double outwards = std::max(x - 6, y - 4);
      return outwards < 0 ? inside : outwards == 0 ? on_coast : NAN;
    };
    NetcdfWriter(path("a.nc"))
        .axis("x", counting(10, 0.5))
        .axis("y", counting(10, 0.5))
        .axis("xq", counting(10, 1))
        .axis("yq", counting(10, 1))
        .variable("u", {"y", "xq"}, [&](auto &at) { return face(at["xq"], at["y"], 1); })
        .variable("v", {"yq", "x"}, [&](auto &at) { return face(at["x"], at["yq"], 0); });
    make();
    EXPECT_DOUBLE_EQ(area(), 5.5 * 3.5);
  }
}

TEST_F(DataDomain, MaskTellsTheWaterOfACurvedGrid) {
  const auto is_land = [](const double i, const double j) { return i > 12 && j > i - 6; };
  {
    NetcdfWriter file(path("a.nc"));
    Fan::add_dimensions(file);
    Fan::add_positions(file, "lon_rho", "lat_rho", {"eta_rho", "xi_rho"});
    Fan::add_flow(file, "ubar", 0, {"eta_u", "xi_u"});
    Fan::add_flow(file, "vbar", 1, {"eta_v", "xi_v"});
    file.variable("mask_rho", {"eta_rho", "xi_rho"},
                  [&](auto &at) { return !is_land(at["xi_rho"], at["eta_rho"]); });
  }
  const Model model(problem, MPI_COMM_WORLD);
  geometry = model.geometry;
  EXPECT_TRUE(model.geographic);
  EXPECT_EQ(model.closed_boundaries, std::vector{coast_id});
  EXPECT_TRUE(model.log->warnings.empty());
  for (int j = 1; j + 1 < Fan::n; ++j)
    for (int i = 1; i + 1 < Fan::n; ++i)
      for (const double offset : {-0.45, 0.45})
        ASSERT_EQ(holds(Fan::at(i + offset, j - offset)), !is_land(i, j));
  EXPECT_FALSE(holds(Fan::at(5, -0.2)));
  EXPECT_GT(length_of(open_id), length_of(coast_id));
}

TEST_F(DataDomain, NodesWithoutPositionsAreLand) {
  const auto is_land = [](const double i, const double j) { return i > 8 && std::abs(j - 10) > 1; };
  {
    NetcdfWriter file(path("a.nc"));
    Fan::add_dimensions(file);
    for (const int d : {0, 1})
      file.variable(d == 0 ? "lon" : "lat", {"eta_rho", "xi_rho"},
                    [&](auto &at) {
                      return is_land(at["xi_rho"], at["eta_rho"])
                                 ? 0
                                 : Fan::at(at["xi_rho"], at["eta_rho"])[d];
                    })
          .variable(d == 0 ? "u" : "v", {"eta_rho", "xi_rho"}, constant(1));
  }
  make();
  for (int j = 1; j + 1 < Fan::n; ++j)
    for (int i = 1; i + 1 < Fan::n; ++i)
      for (const double offset : {-0.4, 0.4})
        ASSERT_EQ(holds(Fan::at(i + offset, j - offset)), !is_land(i, j));
}

TEST_F(DataDomain, MeshIsOpenWhereTheFlowCrossesItOrTheCornersCutIt) {
  const Polygons mesh(30,
                      [](const int i, const int j) { return i / 6 == 2 && j / 6 == 2 ? 0 : 3; });
  write_mesh(mesh, everywhere(1), everywhere(0));
  make();
  EXPECT_NEAR(area(), 0.96, 0.01);
  EXPECT_NEAR(length_of(open_id), 2, 1e-12);
  EXPECT_FALSE(holds({10.5, 60.5}));
  EXPECT_LT(geometry->n_trees(), std::ssize(mesh.faces) / 2);
  EXPECT_TRUE(says(log.warnings, "crosses 60 edge"));

  // The corners are a whole turn from the file's longitudes.
  cut_to({370.71, 59}, {370.93, 60.77});
  make();
  EXPECT_NEAR(area(), 0.22 * 0.77, 1e-12);
  EXPECT_NEAR(length_of(coast_id), 0.22, 1e-12);
}

TEST_F(DataDomain, RegularMeshOfASquareNeedsFewCells) {
  write_mesh(Polygons(
                 40, [](int, int) { return 4; }, 0),
             everywhere(1), everywhere(0));
  make();
  EXPECT_LT(geometry->n_trees(), 20);
}

TEST_F(DataDomain, MeshIsOpenWhereItsFileSaysSo) {
  const Polygons mesh(
      4, [](int, int) { return 3; }, 0);
  // The corner is never wet.
  const Formula flow = [](const Point &x, double) { return x == Point{11, 60} ? NAN : 1; };
  write_mesh(mesh, flow, flow)
      ->dimension("neta", {21, 22, 23})
      .variable("nbdv", {"neta"}, [](auto &at) { return at["neta"]; });
  make();
  EXPECT_DOUBLE_EQ(length_of(open_id), 0.5);
  EXPECT_DOUBLE_EQ(area(), 1 - 1.0 / 32);

  write_mesh(mesh, flow, flow)
      ->dimension("edge", {0, 1})
      .dimension("end", {0, 1})
      .variable("mesh", {}, constant(0),
                {{"cf_role", "mesh_topology"},
                 {"face_node_connectivity", "element"},
                 {"edge_node_connectivity", "ends"}})
      .variable("ends", {"edge", "end"}, [](auto &at) { return at["edge"] + at["end"]; })
      .variable(
          "types", {"edge"}, [](auto &at) { return 2 + at["edge"]; },
          {{"flag_values", Typed{NC_INT, {2, 3}}}, {"flag_meanings", "boundary boundary_closed"}});
  make();
  EXPECT_DOUBLE_EQ(length_of(open_id), 0.25);
  EXPECT_TRUE(log.warnings.empty());
}

TEST_F(DataDomain, HangingNodesMakeNoWallAndUnsharedOnesAWarning) {
  Polygons mesh(
      4, [](const int i, const int j) { return i < 2 && j < 2 ? 0 : 4; }, 0);
  mesh.faces.push_back({0, 2, 12, 10});
  write_mesh(mesh, everywhere(0), everywhere(0));
  make();
  EXPECT_DOUBLE_EQ(length_of(coast_id), 4);
  EXPECT_FALSE(says(log.warnings, "without sharing"));

  mesh.nodes.push_back(mesh.nodes[2]);
  mesh.faces.back()[1] = 25;
  write_mesh(mesh, everywhere(0), everywhere(0));
  make();
  EXPECT_TRUE(says(log.warnings, "without sharing"));
}

TEST_F(DataDomain, FormulaHasTheCoastOfItsNamedData) {
  write_grid(5, [](double, double) { return false; });
  std::filesystem::rename(path("a.nc"), path("wind.nc"));
  write_grid(5, [](const double x, double) { return x > 2; });
  problem.data = {{"wind", DataFiles{{path("wind.nc")}, {"u", "v"}}},
                  {"sea", DataFiles{{path("a.nc")}, {"u", "v"}}}};
  problem.velocity = Expression{"0.03*wind_x + sea_x; sea_y"};
  make();
  EXPECT_DOUBLE_EQ(area(), 10);
}

TEST_F(DataDomain, WaterInThreeDimensionsEndsAtTheBed) {
  NetcdfWriter(path("a.nc"))
      .axis("x", counting(5))
      .axis("y", {0, 1})
      .axis("z", {0, -1, -2})
      .variable("u", {"z", "y", "x"},
                [](auto &at) { return at["x"] > 2 && at["z"] < -1 ? NAN : 1; });
  problem.dimension = 3;
  problem.velocity = DataFiles{{path("a.nc")}, {"u", "u", "u"}};
  make();
  EXPECT_TRUE(holds({2.4, 0.5, -1.9}) && holds({3.9, 0.5, -1.4}));
  EXPECT_FALSE(holds({2.6, 0.5, -1.6}));
}

TEST_F(DataDomain, BoxWarnsThatDiffusionPassesThroughLand) {
  write_grid(9, [](const double x, double) { return x == 4; });
  problem.domain = {};
  problem.diffusivity = 1;
  EXPECT_TRUE(Model(problem, MPI_COMM_WORLD).log->warnings.empty());
  problem.domain.upper_corner = {8, 8};
  EXPECT_TRUE(says(Model(problem, MPI_COMM_WORLD).log->warnings, "land is not a wall"));
  problem.diffusivity = 0;
  EXPECT_TRUE(Model(problem, MPI_COMM_WORLD).log->warnings.empty());
}

} // namespace
