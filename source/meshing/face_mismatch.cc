#include <adelm/meshing/face_mismatch.h>

#include <adelm/fem/element.h>
#include <adelm/parallel/batches.h>

#include <cmath>

namespace adelm {

std::vector<std::array<double, 6>> face_mismatch(const CellMap &map, const Snapshot &snapshot,
                                                 const double reach) {
  const int dimension = snapshot.dimension;
  const Element &element = Element::of(dimension, snapshot.degree);
  const std::vector<Cell> &cells = snapshot.mesh->cells();
  const std::array<double, 2> beyond = {-reach, 1 + reach};
  const std::array<Table, 2> across = {element.monomials_at({&beyond[0], 1}),
                                       element.monomials_at({&beyond[1], 1})};
  const Table along = element.monomials_at(element.points);
  const Grid inner(dimension, element.points);
  const int n = element.n_points / (element.degree + 2);

  std::vector<std::array<double, 6>> mismatch(cells.size());
  PointList points;
  Places places;
  std::vector<double> values;
  CellArray own;
  in_batches(map.model.communicator, cells.size(), 2 * dimension * n,
             [&](std::size_t first, std::size_t count) {
               const std::size_t last = first + count;
               points.resize(0);
               for (std::size_t c = first; c < last; ++c)
                 for (int face = 0; face < 2 * dimension; ++face)
                   map.append_points(cells[c], inner.with(face / 2, beyond[face % 2]), points);
               snapshot.find(points, places);
               values.resize(points.size());
               snapshot.evaluate(places, values.data());

               const double *value = values.data();
               for (std::size_t c = first; c < last; ++c)
                 for (int face = 0; face < 2 * dimension; ++face, value += n) {
                   transform(dimension, face / 2, across[face % 2], along, snapshot.coefficients(c),
                             own);
                   for (int i = 0; i < n && map.boundary_id(cells[c], face) < 0; ++i)
                     if (!std::isnan(value[i]))
                       mismatch[c][face] += element.weights[i] / element.line_weights[0] *
                                            std::pow(value[i] - own[i], 2);
                 }
             });
  return mismatch;
}

} // namespace adelm
