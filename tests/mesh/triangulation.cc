#include "random_meshes.h"

#include <adelm/fem/element.h>
#include <adelm/fem/node_numbering.h>
#include <adelm/parallel/collective.h>

#include <gtest/gtest.h>

#include <cmath>

namespace adelm {
namespace {

/// With a random value at each unknown.
Snapshot random_function(const Triangulation &triangulation, const int degree) {
  const NodeNumbering numbering(triangulation, degree);
  NodeVector values(numbering.n_local);
  for (std::int32_t node = 0; node < numbering.n_owned; ++node)
    values[node] = std::sin(std::pow(numbering.global_number(node), 2));
  numbering.update_ghosts(values);
  numbering.resolve(values);
  Snapshot function(triangulation.cells(), degree);
  const Element &element = Element::of(function.dimension, degree);
  CellArray at_nodes;
  CellArray monomials;
  for (std::size_t c = 0; c < function.mesh->cells().size(); ++c) {
    for (int i = 0; i < element.n_nodes; ++i)
      at_nodes[i] = values[numbering.cell_nodes[c * element.n_nodes + i]];
    transform(function.dimension, element.to_monomials, at_nodes.data(), monomials);
    std::copy_n(monomials.begin(), element.n_nodes, function.coefficients(c));
  }
  return function;
}

/// Across all faces, periodic ones and those between ranks too.
void expect_continuous(const Triangulation &triangulation, const int degree) {
  const Snapshot function = random_function(triangulation, degree);
  const Geometry &geometry = function.mesh->geometry();
  PointList points;
  for (const Cell &cell : function.mesh->cells())
    for (int face = 0; face < 2 * function.dimension; ++face)
      if (!cell.touches_tree_face(face) || geometry.boundary_id(cell.tree, face) < 0)
        for (const double shift : {-1e-7, 1e-7}) {
          Point unit = {0.23, 0.61, 0.87};
          unit[face / 2] = face % 2 + shift;
          points.push_back(position(geometry, cell, unit));
        }
  const std::vector<double> values = function.values_at(points);
  int n_jumps = 0;
  for (std::size_t i = 0; i < values.size(); i += 2)
    n_jumps += std::abs(values[i] - values[i + 1]) < 1e-3 ? 0 : 1;
  EXPECT_EQ(n_jumps, 0) << "degree " << degree;
}

void check_random_mesh(const SharedGeometry &geometry, const unsigned seed) {
  Triangulation serial(geometry, MPI_COMM_SELF);
  serial.match(*random_mesh(geometry, MPI_COMM_SELF, seed));

  // It comes from another mesh, which must leave no trace.
  MPI_Comm ranks = communicator_for(geometry);
  Triangulation spread(geometry, ranks);
  spread.match(*random_mesh(geometry, ranks, seed + 1000));
  spread.match(*random_mesh(geometry, ranks, seed));

  std::vector<Cell> expected;
  for (const Cell &cell : serial.cells()->cells())
    if (spread.cells()->owner(cell.key(geometry->dimension())) == this_rank(ranks))
      expected.push_back(cell);
  EXPECT_TRUE(spread.cells()->cells() == expected);
  EXPECT_EQ(NodeNumbering(spread, 2).n_unknowns, NodeNumbering(serial, 2).n_unknowns);
  for (const int degree : {1, 3})
    expect_continuous(spread, degree);
}

TEST(Triangulation, RandomMeshesOnBoxesWithAnyPeriodicity) {
  unsigned seed = 0;
  for (int dimension = 1; dimension <= 3; ++dimension)
    for (int mask = 0; mask < 1 << dimension; ++mask)
      for (const std::array<int, 3> n : {std::array{1, 1, 1}, {3, 2, 2}}) {
        SCOPED_TRACE(testing::Message()
                     << dimension << "D, periodic " << mask << ", cells " << n[0] << n[1] << n[2]);
        check_random_mesh(
            unit_box(dimension, n, {(mask & 1) != 0, (mask & 2) != 0, (mask & 4) != 0}), ++seed);
      }
}

TEST(Triangulation, RandomMeshesOnTurnedAndCurvedTrees) {
  unsigned seed = 0;
  for (const auto &[name, geometry] : varied_domains()) {
    SCOPED_TRACE(name);
    check_random_mesh(geometry, ++seed);
  }
}

TEST(Triangulation, OneCellOnAnyNumberOfRanks) {
  for (int dimension = 1; dimension <= 3; ++dimension)
    for (const bool periodic : {false, true}) {
      const SharedGeometry box = unit_box(dimension, {1, 1, 1}, {periodic, periodic, periodic});
      Triangulation triangulation(box, communicator_for(box));
      for (const int level : {0, 2, 0}) {
        triangulation.match(*CellList::uniform(box, communicator_for(box), level));
        for (const int degree : {1, 2, 4})
          EXPECT_EQ(NodeNumbering(triangulation, degree).n_unknowns,
                    std::pow((degree << level) + (periodic ? 0 : 1), dimension));
      }
    }
}

TEST(Triangulation, RefinementAtAPeriodicEdgeReachesAllItsImages) {
  for (const int n : {1, 2}) {
    const SharedGeometry box = unit_box(3, {n, n, n}, {true, true, true});
    SharedCells plan = CellList::uniform(box, MPI_COMM_WORLD, 0);
    for (int pass = 0; pass < 4; ++pass)
      plan = split_where(*plan, [&](const Cell &cell) {
        const Point corner = position(*box, cell, {});
        return corner[0] + corner[1] == 0;
      });
    Triangulation triangulation(box, MPI_COMM_WORLD);
    triangulation.match(*plan);
    for (const Cell &cell : triangulation.cells()->cells()) {
      const Point top = position(*box, cell, {1, 1, 0});
      EXPECT_TRUE(top[0] + top[1] < 2 || cell.level == 4);
    }
    expect_continuous(triangulation, 2);
  }
}

TEST(Triangulation, StaysBalancedDownToTheDeepestLevel) {
  for (int dimension = 1; dimension <= 3; ++dimension) {
    const SharedGeometry box = unit_box(dimension, {1, 1, 1});
    const int depth = std::min(Triangulation::most_levels(dimension), deepest_level(dimension));
    const Cell finest = cell_at(dimension, 0, {0.5, 0, 0}, depth);
    const SharedCells mesh =
        balanced(*CellList::uniform(box, communicator_for(box), 0)->split_to({&finest, 1}));
    // One split on level 0, one on the last level, and two on each between.
    EXPECT_EQ(mesh->n_global_cells(), 1 + (2 * depth - 2) * ((1 << dimension) - 1));
  }
}

} // namespace
} // namespace adelm
