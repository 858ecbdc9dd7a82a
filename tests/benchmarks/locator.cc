// Times finding and evaluating the feet of a rotation, beside deal.II's RemotePointEvaluation.
// Each round starts from a snapshot that has fetched no cell from another rank.

#include "mesh_timing.h"

#include <fmt/format.h>

namespace adelm {
namespace {

constexpr int degree = 2;
constexpr double radius = 0.25;

/// The Gauss points of this rank's cells, turned by one radian about the middle of the domain.
/// A slight squeeze in z keeps them off the faces, where the field has two values.
/// Those that leave it are dropped, as the tracer stops them.
PointList make_feet(const CellList &mesh) {
  const Geometry &geometry = mesh.geometry();
  const Point gauss = {0.5 - std::sqrt(0.15), 0.5, 0.5 + std::sqrt(0.15)};
  PointList feet;
  for (const Cell &cell : mesh.cells())
    for (int k = 0; k < std::pow(3, geometry.dimension()); ++k) {
      const Point x = position(geometry, cell, {gauss[k % 3], gauss[k / 3 % 3], gauss[k / 9]});
      const Point foot = {0.5 + std::cos(1) * (x[0] - 0.5) - std::sin(1) * (x[1] - 0.5),
                          0.5 + std::sin(1) * (x[0] - 0.5) + std::cos(1) * (x[1] - 0.5),
                          0.999 * x[2]};
      if (tree_of(geometry, foot) >= 0)
        feet.push_back(foot);
    }
  return feet;
}

/// Prints a row of the table. False if the two give different values.
bool compare(const std::string &name, const SharedGeometry &geometry, const int level) {
  const auto reference = make_reference_mesh(*geometry);
  SharedCells mesh = CellList::uniform(geometry, MPI_COMM_WORLD, 0);
  for (int pass = 0; pass < level; ++pass) {
    mesh = balanced(*mesh->split(follow_front(*geometry, mesh->cells(), radius, level)));
    reference->adapt(follow_front(*geometry, reference->cells(), radius, level));
  }
  reference->set_field(degree, [&](const Cell &cell, const Point &unit) {
    return patchwork_value(geometry->dimension(), degree, cell, unit);
  });
  const PointList feet = make_feet(*mesh);

  std::vector<double> expected;
  double theirs = HUGE_VAL;
  for (int round = 0; round < 2; ++round)
    theirs = std::min(theirs, seconds_of([&] { expected = reference->values_at(feet); }));
  std::vector<double> values(feet.size());
  Places places;
  double ours = HUGE_VAL;
  for (int round = 0; round < 10; ++round) {
    const Snapshot snapshot = patchwork(mesh, degree);
    ours = std::min(ours, seconds_of([&] {
                      snapshot.find(feet, places);
                      snapshot.evaluate(places, values.data());
                    }));
  }

  const double n_feet = global_sum(MPI_COMM_WORLD, static_cast<double>(feet.size()));
  if (this_rank(MPI_COMM_WORLD) == 0)
    fmt::print("| {} | {} | {} | {:.0f} | {:.1f} | {:.0f} | {:.0f} |\n", name, geometry->n_trees(),
               mesh->n_global_cells(), n_feet, ours * 1e9 / n_feet, theirs * 1e9 / n_feet,
               theirs / ours);
  return !on_any_rank(MPI_COMM_WORLD, !std::ranges::equal(values, expected, [](double a, double b) {
                        return std::abs(a - b) < 1e-7;
                      }));
}

} // namespace
} // namespace adelm

int main(int argc, char **argv) {
  using namespace adelm;
  const auto mpi = start_deal_ii(argc, argv);
  if (this_rank(MPI_COMM_WORLD) == 0)
    fmt::print("Processor time in ns a point; degree {}, {} rank(s).\n\n"
               "| Mesh | Trees | Cells | Points | adelm | deal.II | Ratio |\n"
               "|---|--:|--:|--:|--:|--:|--:|\n",
               degree, n_ranks(MPI_COMM_WORLD));
  const bool agree = compare("box 2D", unit_box(2, {1, 1, 1}), 9) &&
                     compare("box 3D", unit_box(3, {1, 1, 1}), 6) &&
                     compare("unstructured 2D", Grid{2, 100, 0.24}.geometry(), 2) &&
                     compare("unstructured 3D", Grid{3, 22, 0.2}.geometry(), 1);
  if (!agree && this_rank(MPI_COMM_WORLD) == 0)
    fmt::print(stderr, "The values differ.\n");
  return agree ? 0 : 1;
}
