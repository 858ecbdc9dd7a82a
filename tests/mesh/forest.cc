#include "forests.h"

#include <adelm/errors.h>
#include <adelm/mesh/forest.h>
#include <adelm/parallel/collective.h>

#include <gtest/gtest.h>

#include <cmath>
#include <set>

namespace adelm {
namespace {

/// Where NodeNumbering says that a slot lies, for equidistant nodes.
Point place_of_slot(const Geometry &geometry, const Cell &cell, const unsigned hanging,
                    const int degree, int slot) {
  const int dimension = geometry.dimension();
  std::array<int, 3> at = {};
  unsigned outer = 0;
  for (int d = 0; d < dimension; ++d, slot /= degree + 1) {
    at[d] = slot % (degree + 1);
    if (at[d] == (cell.child_number() >> d & 1) * degree)
      outer |= 1U << d;
  }
  bool hangs = (hanging & outer) != 0;
  for (int d = 0; d < 3; ++d)
    hangs = hangs || ((hanging >> (3 + d) & 1) != 0 && (outer | 1U << d) == 7);
  Point x = position(geometry, hangs ? cell.parent() : cell,
                     {1. * at[0] / degree, 1. * at[1] / degree, 1. * at[2] / degree});
  // Moves the upper side of a periodic box to the lower one.
  for (double &coordinate : x)
    coordinate += 1.2345e-10;
  geometry.wrap(1, {&x[0], &x[1], &x[2]});
  return x;
}

/// Nodes and places correspond one to one, over all ranks.
void expect_consistent_nodes(const Forest &forest, const int degree) {
  const NodeNumbering nodes = forest.number_nodes(degree);
  EXPECT_TRUE(std::ranges::is_sorted(nodes.ghosts));
  const int n_slots = static_cast<int>(std::pow(degree + 1, forest.geometry().dimension()));
  std::vector<double> highest(3 * nodes.n_global, -HUGE_VAL);
  std::vector<double> minus_lowest = highest;
  for (std::size_t c = 0; c < forest.cells().size(); ++c)
    for (int slot = 0; slot < n_slots; ++slot) {
      const int local = nodes.cell_nodes[c * n_slots + slot];
      const std::int64_t node =
          local < nodes.n_owned ? nodes.first_global + local : nodes.ghosts[local - nodes.n_owned];
      const Point x =
          place_of_slot(forest.geometry(), forest.cells()[c], nodes.hanging[c], degree, slot);
      for (int d = 0; d < 3; ++d) {
        highest[3 * node + d] = std::max(highest[3 * node + d], x[d]);
        minus_lowest[3 * node + d] = std::max(minus_lowest[3 * node + d], -x[d]);
      }
    }
  global_max(forest.communicator(), highest);
  global_max(forest.communicator(), minus_lowest);

  double spread = 0;
  for (std::size_t i = 0; i < highest.size(); ++i)
    spread = std::max(spread, std::abs(highest[i] + minus_lowest[i]));
  EXPECT_LT(spread, 1e-12) << "a node has two places, or none";

  // Where cells touch without a face between them, each has nodes of its own.
  const std::vector<Point> &vertices = forest.geometry().trees().mesh.vertices;
  if (std::set(vertices.begin(), vertices.end()).size() < vertices.size())
    return;
  std::vector<std::array<long, 3>> places;
  for (std::size_t i = 0; i < highest.size(); i += 3)
    places.push_back({std::lround(1e7 * M_PI * highest[i]),
                      std::lround(1e7 * M_PI * highest[i + 1]),
                      std::lround(1e7 * M_PI * highest[i + 2])});
  std::ranges::sort(places);
  EXPECT_TRUE(std::ranges::adjacent_find(places) == places.end()) << "a place has two nodes";
}

/// The ranks hold the cells of the serial forest, each where the partition says.
void expect_same_cells(const Forest &spread, const Forest &serial) {
  const int rank = this_rank(spread.communicator());
  std::vector<Cell> expected;
  for (const Cell &cell : serial.cells())
    if (spread.partition().owner(cell.key(serial.geometry().dimension())) == rank)
      expected.push_back(cell);
  EXPECT_EQ(spread.n_global_cells(), serial.n_global_cells());
  EXPECT_TRUE(spread.cells() == expected);
}

void check_random_forest(const SharedGeometry &geometry, const unsigned seed) {
  const Forest forest = random_forest(geometry, communicator_for(geometry), seed);
  const Forest serial = random_forest(geometry, MPI_COMM_SELF, seed);
  expect_same_cells(forest, serial);
  for (const int degree : {1, 3})
    expect_consistent_nodes(forest, degree);

  std::vector<Cell> dealt;
  for (std::size_t c = this_rank(forest.communicator()); c < serial.cells().size();
       c += n_ranks(forest.communicator()))
    dealt.push_back(serial.cells()[c]);
  expect_same_cells(Forest(geometry, forest.communicator(), dealt), serial);
}

TEST(Forest, RandomForestsOnBoxesWithAnyPeriodicity) {
  unsigned seed = 0;
  for (int dimension = 1; dimension <= 3; ++dimension)
    for (int mask = 0; mask < 1 << dimension; ++mask)
      for (const std::array<int, 3> n : {std::array{1, 1, 1}, {2, 1, 1}, {1, 2, 2}, {3, 2, 2}}) {
        SCOPED_TRACE(testing::Message()
                     << dimension << "D, periodic " << mask << ", cells " << n[0] << n[1] << n[2]);
        check_random_forest(
            unit_box(dimension, n, {(mask & 1) != 0, (mask & 2) != 0, (mask & 4) != 0}), ++seed);
      }
}

TEST(Forest, RandomForestsOnTurnedAndCurvedTrees) {
  unsigned seed = 0;
  for (const auto &[name, geometry] : varied_domains()) {
    SCOPED_TRACE(name);
    check_random_forest(geometry, ++seed);
  }
}

TEST(Forest, OneCellOnAnyNumberOfRanks) {
  for (int dimension = 1; dimension <= 3; ++dimension)
    for (const bool periodic : {false, true}) {
      const SharedGeometry box = unit_box(dimension, {1, 1, 1}, {periodic, periodic, periodic});
      Forest forest(box, communicator_for(box), 0);
      const auto flag_all = [&](const std::int8_t flag) {
        forest.adapt(std::vector<std::int8_t>(forest.cells().size(), flag));
      };
      for (const int degree : {1, 2, 6}) {
        EXPECT_EQ(forest.number_nodes(degree).n_global,
                  std::pow(periodic ? degree : degree + 1, dimension));
        expect_consistent_nodes(forest, degree);
      }
      const Forest copy = forest;
      flag_all(1);
      flag_all(1);
      EXPECT_EQ(forest.n_global_cells(), 1 << 2 * dimension);
      EXPECT_EQ(copy.n_global_cells(), 1);
      for (int pass = 0; pass < 3; ++pass)
        flag_all(-1);
      expect_same_cells(forest, Forest(box, MPI_COMM_SELF, 0));
    }
}

TEST(Forest, RefinementAtAPeriodicEdgeReachesAllItsImages) {
  for (const int n : {1, 2}) {
    const SharedGeometry box = unit_box(3, {n, n, n}, {true, true, true});
    Forest forest(box, MPI_COMM_WORLD, 0);
    for (int pass = 0; pass < 5; ++pass) {
      std::vector<std::int8_t> flags;
      for (const Cell &cell : forest.cells()) {
        const Point corner = position(*box, cell.tree, {});
        flags.push_back(corner[0] + corner[1] == 0 && cell.index[0] + cell.index[1] == 0 ? 1 : 0);
      }
      forest.adapt(flags);
    }
    for (const Cell &cell : forest.cells()) {
      const Point top = position(*box, cell, {1, 1, 0});
      EXPECT_TRUE(top[0] + top[1] < 2 || cell.level == 4);
    }
    expect_consistent_nodes(forest, 2);
  }
}

TEST(Forest, StaysBalancedDownToTheDeepestLevel) {
  for (int dimension = 1; dimension <= 3; ++dimension) {
    const SharedGeometry box = unit_box(dimension, {1, 1, 1}, {true, false, false});
    Forest forest(box, communicator_for(box), 0);
    for (int pass = 0; pass < deepest_level(dimension) + 2; ++pass) {
      std::vector<std::int8_t> flags;
      for (const Cell &cell : forest.cells())
        flags.push_back(cell.contains(dimension, {}) ? 1 : 0);
      forest.adapt(flags);
    }
    // One split on level 0, one at the origin on the last level, and two on each between.
    const int n_splits = 2 * deepest_level(dimension) - 2;
    EXPECT_EQ(forest.n_global_cells(), 1 + n_splits * ((1 << dimension) - 1));
  }
}

TEST(Forest, RefusesLeavesThatDoNotFillTheDomain) {
  const SharedGeometry box = unit_box(2, {1, 1, 1});
  for (const Cell &leaf : {Cell{0, 2, {1, 1, 0}}, Cell{5, 0, {}}, Cell{0, 99, {}}})
    EXPECT_THROW(Forest(box, MPI_COMM_WORLD, std::vector{leaf}), InputError);
}

} // namespace
} // namespace adelm
