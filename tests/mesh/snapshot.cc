#include "random_meshes.h"
#include "reference_mesh.h"

#include <adelm/parallel/collective.h>

#include <gtest/gtest.h>

#include <cmath>
#include <cstring>

namespace adelm {
namespace {

/// By both routes, which must agree to the last bit.
std::vector<double> values_of(const Snapshot &snapshot, const PointList &points) {
  const std::vector<double> sent = snapshot.values_at(points);
  Places places;
  snapshot.find(points, places);
  std::vector<double> fetched(points.size());
  snapshot.evaluate(places, fetched.data());
  EXPECT_TRUE(std::ranges::equal(sent, fetched, [](const double a, const double b) {
    return a == b || (std::isnan(a) && std::isnan(b));
  }));
  return fetched;
}

int count_differences(const std::vector<double> &values, const std::vector<double> &expected,
                      const double tolerance) {
  int count = 0;
  for (std::size_t i = 0; i < values.size(); ++i)
    if (std::isnan(expected[i]) ? !std::isnan(values[i])
                                : !(std::abs(values[i] - expected[i]) <= tolerance))
      ++count;
  return count;
}

void compare_with_deal_ii(const SharedGeometry &geometry, const int degree, const unsigned seed) {
  const int dimension = geometry->dimension();
  const auto reference = make_reference_mesh(*geometry);
  SharedCells mesh = CellList::uniform(geometry, MPI_COMM_WORLD, 0);
  for (int pass = 0; pass < 6 - dimension; ++pass) {
    const auto flags_for = [&](const std::vector<Cell> &cells) {
      std::vector<std::int8_t> flags(cells.size());
      for (std::size_t c = 0; c < cells.size(); ++c)
        flags[c] = draw(cells[c], 100 * seed + pass) < 0.5 / (1 + pass * (dimension - 1)) ? 1 : 0;
      return flags;
    };
    reference->adapt(flags_for(reference->cells()));
    mesh = balanced(*mesh->split(flags_for(mesh->cells())));
  }

  reference->set_field(degree, [&](const Cell &cell, const Point &unit) {
    return patchwork_value(dimension, degree, cell, unit);
  });
  std::mt19937 random(100 * seed + this_rank(MPI_COMM_WORLD));
  PointList points;
  for (int i = 0; i < 3000 / n_ranks(MPI_COMM_WORLD); ++i)
    points.push_back(random_point(*geometry, random, 0.05));
  const std::vector<double> expected = reference->values_at(points);
  EXPECT_EQ(count_differences(values_of(patchwork(mesh, degree), points), expected, 1e-8), 0);
  const auto n_outside = std::ranges::count_if(expected, [](double u) { return std::isnan(u); });
  EXPECT_GT(n_outside, 0);
  EXPECT_LT(n_outside, std::ssize(expected) / 2);
}

TEST(Snapshot, AgreesWithRemotePointEvaluation) {
  const auto is_corner = [](const Point &x) { return std::min(x[0], x[1]) > 0.7; };
  for (int dimension = 2; dimension <= 3; ++dimension)
    for (unsigned seed = 1; seed <= 3; ++seed) {
      SCOPED_TRACE(testing::Message() << dimension << "D, seed " << seed);
      const int degree = static_cast<int>(seed);
      compare_with_deal_ii(unit_box(dimension, {3, degree, 2}), degree, seed);
      Grid grid = {dimension, 7 - dimension - degree % 2, 0.2, is_corner};
      grid.seed = seed;
      compare_with_deal_ii(grid.geometry(), degree, seed);
    }
}

/// The cells of a random mesh, dealt to the ranks in turn, so that most lie on other ranks.
template <typename Visit>
void for_dealt_cells(const SharedGeometry &geometry, const unsigned seed, const Visit &visit) {
  const SharedCells serial = random_mesh(geometry, MPI_COMM_SELF, seed);
  MPI_Comm ranks = communicator_for(geometry);
  for (std::size_t c = this_rank(ranks); c < serial->cells().size(); c += n_ranks(ranks))
    visit(serial->cells()[c]);
}

TEST(Snapshot, EvaluatesEveryDegreeAndIgnoresTheNotes) {
  for (int dimension = 1; dimension <= 3; ++dimension)
    for (int degree = 1; degree <= 6; ++degree) {
      const SharedGeometry box = unit_box(dimension, {2, 1, 1}, {true, false, true});
      Snapshot snapshot = patchwork(random_mesh(box, communicator_for(box), degree), degree);
      for (std::size_t c = 0; c < snapshot.mesh->cells().size(); ++c)
        snapshot.set_notes(c, {HUGE_VAL, NAN, NAN, NAN, NAN});
      PointList points;
      std::vector<double> expected;
      for_dealt_cells(box, degree, [&](const Cell &cell) {
        const Point unit = {draw(cell, 1001), draw(cell, 1002), draw(cell, 1003)};
        Point x = position(*box, cell, unit);
        x[0] += cell.child_number() - 2;
        points.push_back(x);
        expected.push_back(patchwork_value(dimension, degree, cell, unit));
      });
      EXPECT_EQ(count_differences(values_of(snapshot, points), expected, 1e-9), 0)
          << dimension << "D, degree " << degree;
    }
}

TEST(Snapshot, FindsEveryPointOnTheFacesOfRefinedCells) {
  std::vector<NamedGeometry> domains = varied_domains();
  for (int dimension = 1; dimension <= 3; ++dimension)
    domains.push_back({"box", unit_box(dimension, {3, 7, 1})});
  for (const NamedGeometry &domain : domains) {
    const SharedGeometry &geometry = domain.geometry;
    const int dimension = geometry->dimension();
    const SharedCells mesh = random_mesh(geometry, communicator_for(geometry), 5);
    // Each cell holds its identity, so that the place found can be mapped back.
    Snapshot snapshot(mesh, 1);
    for (std::size_t c = 0; c < mesh->cells().size(); ++c)
      std::memcpy(snapshot.record(c).data(), &mesh->cells()[c], sizeof(Cell));
    PointList points;
    for_dealt_cells(geometry, 5, [&](const Cell &cell) {
      for (int k = 0; k < std::pow(3, dimension); ++k) {
        const std::array<int, 3> halves = {k % 3, k / 3 % 3, k / 9};
        points.push_back(
            position(*geometry, cell, {halves[0] / 2., halves[1] / 2., halves[2] / 2.}));
      }
    });
    Places places;
    snapshot.find(points, places);
    EXPECT_EQ(std::ranges::count(places.cell, -1), 0) << domain.name;
    double error = 0;
    for (std::size_t i = 0; i < points.size() && places.cell[i] >= 0; ++i) {
      Cell cell;
      std::memcpy(static_cast<void *>(&cell), snapshot.record(places.cell[i]).data(), sizeof cell);
      Point unit = places.local[i];
      for (double &coordinate : unit)
        coordinate = std::clamp((coordinate + 1) / 2, 0., 1.);
      const Point x = position(*geometry, cell, unit);
      for (int d = 0; d < dimension; ++d)
        error = std::max(error, std::abs(x[d] - points[i][d]));
    }
    EXPECT_LT(error, 1e-12) << domain.name;
  }
}

TEST(Snapshot, ServesRanksWithoutCellsOrPointsAndKeepsBounds) {
  const SharedGeometry box = unit_box(2, {1, 1, 1});
  Snapshot snapshot(CellList::uniform(box, MPI_COMM_WORLD, 0), 1);
  if (!snapshot.mesh->cells().empty())
    snapshot.coefficients(0)[1] = 4;
  snapshot.bounds = {-1, 3};
  PointList points;
  if (this_rank(MPI_COMM_WORLD) != 1)
    for (const double x : {0., 0.75, 1., 1.001, -1e300, HUGE_VAL, std::nan("")})
      points.push_back({x, 0.5, 0});
  EXPECT_EQ(count_differences(values_of(snapshot, points), {-1, 2, 3, NAN, NAN, NAN, NAN}, 0), 0);
}

} // namespace
} // namespace adelm
