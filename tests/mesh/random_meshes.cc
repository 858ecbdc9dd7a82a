#include "random_meshes.h"

#include <adelm/mesh/triangulation.h>

#include <cmath>

namespace adelm {

MPI_Comm communicator_for(const SharedGeometry &geometry) {
  return geometry->dimension() == 1 ? MPI_COMM_SELF : MPI_COMM_WORLD;
}

double draw(const Cell &cell, const unsigned salt) {
  std::uint64_t hash = salt;
  for (const std::uint64_t more : {cell.index[0], cell.index[1], cell.index[2],
                                   static_cast<std::uint64_t>(64 * cell.tree + cell.level)}) {
    hash = (hash + more + 1) * 0x9e3779b97f4a7c15;
    hash ^= hash >> 29;
  }
  return static_cast<double>(hash >> 11) * 0x1p-53;
}

SharedCells split_where(const CellList &mesh, const std::function<bool(const Cell &)> &splits) {
  std::vector<std::int8_t> flags;
  for (const Cell &cell : mesh.cells())
    flags.push_back(splits(cell) ? 1 : 0);
  return mesh.split(flags);
}

SharedCells balanced(const CellList &plan) {
  Triangulation triangulation(plan.shared_geometry(), plan.communicator());
  triangulation.match(plan);
  return triangulation.cells();
}

SharedCells random_mesh(const SharedGeometry &geometry, MPI_Comm communicator,
                        const unsigned seed) {
  const int dimension = geometry->dimension();
  SharedCells mesh = CellList::uniform(geometry, communicator, geometry->n_trees() < 4 ? 1 : 0);
  for (int pass = 0; pass < 12 / dimension && mesh->n_global_cells() < 300; ++pass)
    mesh = split_where(
        *mesh, [&](const Cell &cell) { return draw(cell, 16 * seed + pass) < 0.45 / dimension; });
  return mesh;
}

Point position(const Geometry &geometry, const Cell &cell, const Point &unit) {
  Point xi = {};
  for (int d = 0; d < geometry.dimension(); ++d)
    xi[d] = (static_cast<double>(cell.index[d]) + unit[d]) * cell.size();
  return position(geometry, cell.tree, xi);
}

Snapshot patchwork(const SharedCells &mesh, const int degree) {
  Snapshot snapshot(mesh, degree);
  const auto n_coefficients = std::lround(std::pow(degree + 1, snapshot.dimension));
  for (std::size_t c = 0; c < mesh->cells().size(); ++c)
    for (int k = 0; k < n_coefficients; ++k)
      snapshot.coefficients(c)[k] = draw(mesh->cells()[c], k) - 0.5;
  return snapshot;
}

double patchwork_value(const int dimension, const int degree, const Cell &cell, const Point &unit) {
  const auto n_coefficients = std::lround(std::pow(degree + 1, dimension));
  double sum = 0;
  for (int k = 0; k < n_coefficients; ++k) {
    double term = draw(cell, k) - 0.5;
    for (int d = 0, rest = k; d < dimension; ++d, rest /= degree + 1)
      for (int power = 0; power < rest % (degree + 1); ++power)
        term *= 2 * unit[d] - 1;
    sum += term;
  }
  return sum;
}

} // namespace adelm
