#include "domains.h"

#include <adelm/mesh/vectors.h>

#include <gtest/gtest.h>

#include <algorithm>

namespace adelm {
namespace {

using namespace vectors;

/// What every geometry promises.
class AnyGeometry : public testing::Test {
protected:
  void for_each(const std::function<void(const Geometry &)> &check) {
    std::vector<NamedGeometry> domains = varied_domains();
    for (int dimension = 1; dimension <= 3; ++dimension)
      domains.push_back({"box", unit_box(dimension, {3, 1, 7})});
    for (const auto &[name, geometry] : domains) {
      SCOPED_TRACE(name);
      check(*geometry);
    }
  }

  /// With this chance, each coordinate is 0 or 1.
  Point random_xi(const Geometry &geometry, const double chance_of_face) {
    Point xi = {};
    for (int d = 0; d < geometry.dimension(); ++d)
      xi[d] = uniform(random) < chance_of_face ? std::round(uniform(random)) : uniform(random);
    return xi;
  }
  int random_tree(const Geometry &geometry) {
    return static_cast<int>(random() % geometry.n_trees());
  }
  Point random_inside(const Geometry &geometry, const double chance_of_face) {
    const int tree = random_tree(geometry);
    return position(geometry, tree, random_xi(geometry, chance_of_face));
  }

  std::mt19937 random{7};
  std::uniform_real_distribution<double> uniform;
};

bool always(const Exit & /*exit*/) {
  return true;
}

TEST_F(AnyGeometry, LocateInvertsMapInAnyBatch) {
  for_each([&](const Geometry &geometry) {
    constexpr int n = 5003;
    std::array<std::vector<double>, 3> x;
    for (int i = 0; i < n; ++i) {
      const Point point =
          i % 5 == 4 ? random_point(geometry, random, 1) : random_inside(geometry, 0.5);
      for (int d = 0; d < 3; ++d)
        x[d].push_back(point[d]);
    }
    auto xi = x;
    std::vector<int> trees(n);
    geometry.locate(n, {x[0].data(), x[1].data(), x[2].data()}, trees.data(),
                    {xi[0].data(), xi[1].data(), xi[2].data()});
    for (int i = 0; i < n; ++i) {
      const Point point = {x[0][i], x[1][i], x[2][i]};
      int tree = 0;
      Point alone = {};
      geometry.locate(1, {&point[0], &point[1], &point[2]}, &tree,
                      {&alone[0], &alone[1], &alone[2]});
      ASSERT_EQ(tree, trees[i]);
      if (tree < 0 && i % 5 == 4)
        continue;
      ASSERT_GE(tree, 0) << point[0] << " " << point[1] << " " << point[2];
      ASSERT_EQ(alone, (Point{xi[0][i], xi[1][i], xi[2][i]}));
      ASSERT_TRUE(std::ranges::min(alone) >= 0 && std::ranges::max(alone) <= 1);
      ASSERT_LT(norm(position(geometry, tree, alone) - point), 1e-11);
    }
    for (const double far : {HUGE_VAL, -HUGE_VAL, 1e300, std::nan("")})
      EXPECT_EQ(tree_of(geometry, {far, 0, 0}), -1);
  });
}

TEST_F(AnyGeometry, JacobiansArePositiveDerivativesOfTheMap) {
  for_each([&](const Geometry &geometry) {
    for (int tree = 0; tree < geometry.n_trees(); ++tree) {
      const Point xi = random_xi(geometry, 0);
      std::array<Point, 3> columns = {Point{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
      std::array<double *, 9> entries;
      for (int k = 0; k < 9; ++k)
        entries[k] = &columns[k % 3][k / 3];
      geometry.jacobians(tree, 1, {&xi[0], &xi[1], &xi[2]}, entries);
      ASSERT_GT(inner(columns[0], cross(columns[1], columns[2])), 0);
      for (int j = 0; j < geometry.dimension(); ++j) {
        Point h = {};
        h[j] = 1e-5;
        const Point change = position(geometry, tree, xi + h) - position(geometry, tree, xi - h);
        ASSERT_LT(norm(0.5e5 * change - columns[j]), 1e-8);
        if (geometry.is_cartesian()) {
          ASSERT_NEAR(columns[j][j], norm(columns[j]), 1e-15);
        }
      }
    }
  });
}

TEST_F(AnyGeometry, NoPointOfTheDomainIsNearerThanNearestInside) {
  for_each([&](const Geometry &geometry) {
    std::vector<Point> rivals(2000);
    for (Point &rival : rivals)
      rival = random_inside(geometry, 0.4);
    for (int i = 0; i < 200; ++i) {
      const Point x = random_point(geometry, random, 0.1);
      const Point nearest = geometry.nearest_inside(x);
      ASSERT_GE(tree_of(geometry, nearest), 0);
      ASSERT_EQ(nearest == x, tree_of(geometry, x) >= 0);
      double least = HUGE_VAL;
      for (const Point &rival : rivals)
        least = std::min(least, norm(rival - x));
      ASSERT_LE(norm(nearest - x), least + 1e-12);
    }
  });
}

TEST_F(AnyGeometry, ASegmentIsInsideUpToItsFirstExitAndOutsideJustAfter) {
  for_each([&](const Geometry &geometry) {
    int n_exits = 0;
    for (int i = 0; i < 400; ++i) {
      const Point from = random_inside(geometry, i % 2 == 0 ? 0 : 0.3);
      const Point step = (i % 3 == 0 ? 0.1 : 1) * (random_point(geometry, random, 0.3) - from);
      const auto exit = geometry.first_exit(from, from + step, always);
      const double end = exit ? exit->fraction : 1;
      for (int k = 0; k < 30; ++k)
        ASSERT_GE(tree_of(geometry, from + end * k / 30 * step), 0) << i;
      if (!exit || end < 1e-9)
        continue;
      ++n_exits;
      const Point x = from + end * step;
      ASSERT_LT(norm(geometry.nearest_inside(x) - x), 1e-12);
      const Point beyond = x + 1e-8 * exit->normal;
      // A start on the boundary may slide along it to an edge, where the normal is not unique.
      if (i % 2 == 0) {
        ASSERT_NEAR(norm(geometry.nearest_inside(beyond) - beyond), 1e-8, 1e-12) << i;
      }
      ASSERT_GT(inner(exit->normal, step), 0);
      ASSERT_TRUE(geometry.may_meet_boundary(from, from + step, 0));
      ASSERT_FALSE(geometry.first_exit(from, from + 0.999 * end * step, always));
      ASSERT_FALSE(geometry.first_exit(from, from + step, [](const Exit &) { return false; }));

      const auto again = geometry.first_exit(x, from + step, always);
      ASSERT_TRUE(again && again->fraction < 1e-9 && again->boundary_id == exit->boundary_id);
      ASSERT_FALSE(geometry.first_exit(x, from + 0.5 * end * step, always));
    }
    EXPECT_GT(n_exits, 50);
  });
}

TEST_F(AnyGeometry, ASegmentAimedAtAnEdgeOrVertexDoesNotSlipOut) {
  for_each([&](const Geometry &geometry) {
    for (int i = 0; i < 2000; ++i) {
      const int tree = random_tree(geometry);
      const Point from = position(geometry, tree, random_xi(geometry, 0));
      const Point to = from + 1.5 * (position(geometry, tree, random_xi(geometry, 0.9)) - from);
      ASSERT_TRUE(tree_of(geometry, to) >= 0 || geometry.first_exit(from, to, always)) << i;
    }
  });
}

TEST_F(AnyGeometry, MayMeetBoundaryMissesNothingAndRulesOutMuch) {
  for_each([&](const Geometry &geometry) {
    int n_clear = 0;
    for (int i = 0; i < 1000; ++i) {
      const Point x = random_inside(geometry, 0);
      const Point y = x + std::pow(0.3, i % 6) * (random_point(geometry, random, 0.2) - x);
      Point lower;
      Point upper;
      for (int d = 0; d < 3; ++d)
        std::tie(lower[d], upper[d]) = std::minmax(x[d], y[d]);
      const bool in_box = geometry.may_meet_boundary(lower, upper);
      n_clear += in_box || geometry.may_meet_boundary(x, y, 1e-6) ? 0 : 1;
      if (const auto exit = geometry.first_exit(x, y, always)) {
        ASSERT_TRUE(in_box);
        const Point wall = x + exit->fraction * (y - x);
        const Point end = x + 0.8 * (wall - x);
        ASSERT_TRUE(geometry.may_meet_boundary(x, end, norm(wall - end)));
      }
    }
    EXPECT_GT(n_clear, 200);
  });
}

} // namespace
} // namespace adelm
