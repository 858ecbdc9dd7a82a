#include "forests.h"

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

Forest random_forest(const SharedGeometry &geometry, MPI_Comm communicator, const unsigned seed) {
  const int dimension = geometry->dimension();
  Forest forest(geometry, communicator, geometry->n_trees() < 4 ? 1 : 0);
  for (int pass = 0; pass < 12 / dimension && forest.n_global_cells() < 1000; ++pass) {
    const unsigned salt = 16 * seed + pass;
    std::vector<std::int8_t> flags;
    for (const Cell &cell : forest.cells())
      flags.push_back(cell.level > 0 && pass > 1 && draw(cell.parent(), salt) > 0.7 ? -1
                      : draw(cell, salt) < 0.45 / dimension                         ? 1
                                                                                    : 0);
    forest.adapt(flags);
  }
  return forest;
}

Point position(const Geometry &geometry, const Cell &cell, const Point &unit) {
  Point xi = {};
  for (int d = 0; d < geometry.dimension(); ++d)
    xi[d] = (static_cast<double>(cell.index[d]) + unit[d]) * cell.size();
  return position(geometry, cell.tree, xi);
}

Snapshot patchwork(const Forest &forest, const int degree) {
  Snapshot snapshot(std::make_shared<Forest>(forest), degree, 1);
  const auto n_coefficients = std::lround(std::pow(degree + 1, snapshot.dimension));
  for (std::size_t c = 0; c < forest.cells().size(); ++c)
    for (int k = 0; k < n_coefficients; ++k)
      snapshot.coefficients(c)[k] = draw(forest.cells()[c], k) - 0.5;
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
