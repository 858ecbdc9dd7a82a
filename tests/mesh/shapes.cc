#include "domains.h"
#include "support/input_files.h"

#include <adelm/mesh/shapes.h>
#include <adelm/mesh/vectors.h>

#include <gtest/gtest.h>

namespace adelm {
namespace {

using namespace vectors;

int id_towards(const Geometry &geometry, const Point &from, const Point &to) {
  const auto exit = geometry.first_exit(from, to, [](const Exit &) { return true; });
  return exit ? exit->boundary_id : -1;
}

/// Calls `visit` with the centre of each boundary face, and the face.
void for_each_facet(const Geometry &geometry,
                    const std::function<void(const Point &, int tree, int face)> &visit) {
  for (int tree = 0; tree < geometry.n_trees(); ++tree)
    for (int face = 0; face < 2 * geometry.dimension(); ++face)
      if (geometry.boundary_id(tree, face) >= 0) {
        Point xi = {0.5, 0.5, 0.5};
        xi[face / 2] = face % 2;
        visit(position(geometry, tree, xi), tree, face);
      }
}

TEST(Box, NamesItsSidesAndWrapsPeriodicDirections) {
  const SharedGeometry box = unit_box(3, {2, 3, 1}, {true, false, false});
  const Point middle = {0.5, 0.5, 0.5};
  EXPECT_EQ(box->boundary_ids("front"), std::vector{id_towards(*box, middle, {0.5, -1, 0.5})});
  EXPECT_EQ(box->boundary_ids("top"), std::vector{id_towards(*box, middle, {7, 0.5, 2})});
  EXPECT_EQ(box->boundary_ids("5"), box->boundary_ids("top"));
  EXPECT_EQ(id_towards(*box, middle, {-3, 0.5, 0.5}), -1);
  EXPECT_EQ(tree_of(*box, {-6.75, 0.1, 0.5}), tree_of(*box, {0.25, 0.1, 0.5}));
  EXPECT_TRUE(
      is_refused([&] { box->boundary_ids("left"); },
                 "The domain has no boundary 'left'. Its boundaries have the names 'back', "));
}

TEST(Box, ChoosesNearSquareCells) {
  Domain domain;
  domain.upper_corner = {5.2, 1, 2};
  EXPECT_EQ(make_box(domain, 2)->n_trees(), 5);
  EXPECT_EQ(make_box(domain, 3)->n_trees(), 10);
  domain.upper_corner[0] = 1e9;
  EXPECT_LE(make_box(domain, 3)->n_trees(), 256);
}

TEST(Sphere, BoundaryFacesLieOnTheSpheresOfTheirNames) {
  for (int dimension = 1; dimension <= 3; ++dimension)
    for (const double inner_radius : {0., 1e-4, 1., 1.999}) {
      const Point centre = {3, 0, 0};
      const SharedGeometry shape = sphere(dimension, inner_radius, 2, centre);
      const int outer = shape->boundary_names().at("outer");
      EXPECT_EQ(shape->boundary_ids().size(), inner_radius > 0 ? 2 : 1);
      for_each_facet(*shape, [&](const Point &x, const int tree, const int face) {
        EXPECT_NEAR(norm(x - centre), shape->boundary_id(tree, face) == outer ? 2 : inner_radius,
                    1e-14);
      });
      EXPECT_EQ(id_towards(*shape, {4.9995, 0, 0}, {6, 0, 0}), outer);
      EXPECT_EQ(id_towards(*shape, {4.9995, 0, 0}, {1.0005, 0, 0}),
                inner_radius > 0 ? shape->boundary_ids("inner")[0] : -1);
      std::mt19937 random(1);
      for (int i = 0; i < 1000; ++i) {
        const Point x = random_point(*shape, random, 0);
        const double r = norm(x - centre);
        ASSERT_EQ(tree_of(*shape, x) >= 0, r >= inner_radius && r <= 2);
      }
    }
}

TEST(Domain, BadValuesAreRefusedByName) {
  const auto refuses = [](const Domain &domain, const std::string &start) {
    EXPECT_TRUE(is_refused([&] { make_geometry(domain, 2, MPI_COMM_WORLD); }, start));
  };
  using enum Domain::Shape;
  refuses({.upper_corner = {1, -1, 1}, .mesh_file = ""}, "Domain/Lower corner");
  refuses({.upper_corner = {1, 1e-60, 1}, .mesh_file = ""}, "Domain/Upper corner");
  refuses({.repetitions = {-1, 1, 1}, .mesh_file = ""}, "Domain/Repetitions");
  refuses({.repetitions = {100000, 100000, 1}, .mesh_file = ""}, "Domain/Repetitions");
  refuses({.shape = ball, .radius = 0, .mesh_file = ""}, "Domain/Radius");
  refuses({.shape = ball, .center = {1e20, 0, 0}, .mesh_file = ""}, "Domain/Radius");
  refuses({.shape = ball, .center = {NAN, 0, 0}, .mesh_file = ""}, "Domain/Center");
  refuses({.shape = file, .mesh_file = ""}, "Domain/Mesh file must be set");
  refuses({.shape = file, .mesh_file = "no such mesh.msh"}, "Domain/Mesh file: ");
  refuses({.shape = shell, .inner_radius = 1, .mesh_file = ""}, "Domain/Inner radius");
  refuses({.shape = shell, .inner_radius = 0, .mesh_file = ""}, "Domain/Inner radius");
}

TEST(Unstructured, RecognizesBoxesAlongTheAxesHoweverTheyAreTurned) {
  for (int dimension = 2; dimension <= 3; ++dimension) {
    EXPECT_TRUE((Grid{dimension, 3}.geometry()->is_cartesian()));
    EXPECT_FALSE((Grid{dimension, 3, 1e-6}.geometry()->is_cartesian()));
  }
}

TEST(Unstructured, FindsPointsOnFacesFarFromTheOrigin) {
  Grid grid = {2, 30, 0.2};
  grid.bend = [](const Point &x) {
    return Point{5e5 + 90 * x[0] + x[1], 6e6 + 9 * x[1] + x[0], 0};
  };
  const SharedGeometry geometry = grid.geometry();
  for (int tree = 0; tree < geometry->n_trees(); ++tree)
    for (const Point &xi : {Point{0, 0.3}, {1, 0.7}, {0.1, 0}, {0.9, 1}, {1, 1}})
      ASSERT_GE(tree_of(*geometry, position(*geometry, tree, xi)), 0);
}

TEST(Unstructured, RefusesFoldedOverlappingAndUnjoinedCells) {
  CoarseMesh mesh;
  mesh.vertices = {{0, 0}, {1, 0}, {0, 1}, {1, 1}, {1, 0}, {2, 0}, {1, 1}, {2, 1}, {0.2, 0.2}};
  const auto refuses = [&](const std::vector<std::array<int, 8>> &cells, const char *start) {
    mesh.cells = cells;
    EXPECT_TRUE(is_refused([&] { make_unstructured(mesh); }, start));
  };
  refuses({}, "The mesh has 0 cells");
  refuses({{0, 1, 3, 2}}, "The cell at (0.5, 0.5) is folded");
  refuses({{0, 1, 2, 8}}, "The cell at (0.3, 0.3) is folded");
  refuses({{0, 1, 2, 2}}, "The cell at");
  refuses({{0, 1, 2, 3}, {1, 3, 0, 2}}, "Cells overlap");
  refuses({{0, 5, 2, 7}, {4, 5, 6, 7}}, "Cells overlap");
  refuses({{0, 5, 2, 7}, {8, 1, 2, 3}}, "Cells overlap");
  refuses({{0, 1, 2, 3}, {4, 5, 6, 7}}, "Cells meet at (1, 0.5) without sharing");

  mesh.boundary_faces = {{{1, 3}, 8}, {{6, 4}, 9}};
  const SharedGeometry slit = make_unstructured(mesh);
  EXPECT_EQ(id_towards(*slit, {0.5, 0.5}, {1.5, 0.5}), 8);
  EXPECT_EQ(id_towards(*slit, {1.5, 0.5}, {0.5, 0.5}), 9);
}

TEST(Unstructured, APathAlongAWallPassesAReentrantCorner) {
  const SharedGeometry step =
      Grid{2, 4, 0, [](const Point &x) { return x[0] > 0.5 && x[1] < 0.5; }}.geometry();
  EXPECT_EQ(id_towards(*step, {0.1, 0.5}, {0.9, 0.5}), -1);
  EXPECT_EQ(id_towards(*step, {0.5, 0.5}, {0.9, 0.6}), -1);
  EXPECT_EQ(id_towards(*step, {0.25, 0.75}, {0.75, 0.25}), 0);
  EXPECT_EQ(id_towards(*step, {0.1, 0.25}, {0.9, 0.25}), 0);
}

TEST(Unstructured, RefusesAPinchedEdgeThatIsJoinedAtBothEnds) {
  const auto is_hole = [](const Point &x) { return x[2] == 0.5 && x[0] == x[1] && x[0] < 0.6; };
  EXPECT_TRUE(is_refused(
      [&] {
        (Grid{3, 3, 0, is_hole}).geometry();
      },
      "The domain narrows to the edge"));
}

TEST(FacetSlack, CoversARotationInAFacetedDiscButLittleMore) {
  for (const int n : {9, 40}) {
    std::vector<Point> rim;
    for (int i = 0; i < n; ++i) {
      const double angle = 2 * M_PI * (i + 0.1 * std::sin(2 * i)) / n;
      rim.push_back({std::cos(angle), std::sin(angle), 0});
    }
    const SharedGeometry disc = make_unstructured(split_fan(rim));
    for (int i = 0; i < 1000; ++i) {
      const Point ray = {2 * std::cos(i + 0.5), 2 * std::sin(i + 0.5), 0};
      const Exit exit =
          disc->first_exit({}, ray, [](const Exit &) { return true; }).value_or(Exit{});
      ASSERT_GT(exit.facet_slack, norm(cross(unit(ray), exit.normal)));
      ASSERT_LT(exit.facet_slack, 2 * M_PI / n);
    }
  }
}

TEST(FacetSlack, CoversACurvedWallIn3DAndLeavesFlatWallsAlone) {
  Grid grid = {3, 6};
  grid.bend = [](const Point &x) { return (1 + x[2]) * unit({x[0] - 0.5, x[1] - 0.5, 1}); };
  const SharedGeometry sector = grid.geometry();
  for_each_facet(*sector, [&](const Point &x, const int tree, const int face) {
    const double slack = sector->facet_slack(tree, face);
    if (std::max(std::abs(x[0]), std::abs(x[1])) > 0.499 * x[2]) {
      EXPECT_LT(slack, 1e-12);
      return;
    }
    for (int corner = 0; corner < 4; ++corner)
      EXPECT_GT(
          slack,
          norm(cross(unit(x), unit(sector->trees().vertex(tree, corner_of_face(face, corner))))));
    EXPECT_LT(slack, 0.25);
  });
}

TEST(FacetSlack, IsZeroAtAKinkBetweenFlatWalls) {
  for (int dimension = 2; dimension <= 3; ++dimension) {
    Grid ramp = {dimension, 8};
    ramp.bend = [](const Point &x) { return Point{x[0], x[1] + 0.3 * std::max(x[0], 0.5), x[2]}; };
    const SharedGeometry geometry = ramp.geometry();
    for_each_facet(*geometry, [&](const Point &, const int tree, const int face) {
      EXPECT_LT(geometry->facet_slack(tree, face), 1e-12);
    });
  }
}

} // namespace
} // namespace adelm
