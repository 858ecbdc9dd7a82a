#include <adelm/characteristics/patch_quadrature.h>

#include <adelm/parallel/batches.h>

#include <algorithm>
#include <cmath>

namespace adelm {

namespace {

Grid grid_on(const Patch &patch, const int dimension, const std::vector<double> &places) {
  Grid grid(dimension, places);
  for (int d = 0; d < dimension; ++d)
    for (double &x : grid.coordinates[d])
      x = patch.lower[d] + x * (patch.upper[d] - patch.lower[d]);
  return grid;
}

/// The Lagrange polynomials ℓ_j on Gauss points are orthogonal with the squared norms w_j, so the
/// projection has the values ∫ v ℓ_j / w_j.
class PatchProjection {
public:
  explicit PatchProjection(const Element &element) : element(element) {}

  std::array<const Table *, 3> tables(const Patch &patch) {
    std::array<const Table *, 3> chosen = {};
    for (int d = 0; d < element.dimension; ++d)
      chosen[d] = &table(patch, d);
    return chosen;
  }

private:
  struct Entry {
    double lower = 0;
    double upper = 0;
    Table table;
  };

  const Table &table(const Patch &patch, const int d) {
    Entry &entry = recent[d][patch.lower[d] > 0 ? 1 : 0];
    if (entry.lower != patch.lower[d] || entry.upper != patch.upper[d]) {
      const Grid grid = grid_on(patch, element.dimension, element.points);
      const std::size_t n = element.points.size();
      entry = {patch.lower[d], patch.upper[d],
               interpolation(element.points, {grid.coordinates[d].data(), n}).transposed()};
      for (std::size_t j = 0; j < n; ++j) {
        const double factor = (entry.upper - entry.lower) / element.line_weights[j];
        for (std::size_t i = 0; i < n; ++i)
          entry.table.entries[i][j] *= factor * element.line_weights[i];
      }
    }
    return entry.table;
  }

  const Element &element;
  std::array<std::array<Entry, 2>, 3> recent;
};

} // namespace

void Patch::divide(const int dimension, const Point &cut, std::vector<Patch> &pieces) const {
  const std::size_t start = pieces.size();
  pieces.push_back(*this);
  for (int d = 0; d < dimension; ++d)
    if (lower[d] < cut[d] && cut[d] < upper[d])
      for (std::size_t i = start, end = pieces.size(); i < end; ++i) {
        pieces.push_back(pieces[i]);
        pieces[i].upper[d] = pieces.back().lower[d] = cut[d];
      }
}

void integrate_patches(Context &context, const CellMap &map, const Element &element,
                       const Transport::Task &task, const std::span<const Patch> patches,
                       const std::vector<std::vector<double> *> &results) {
  PatchProjection projection(element);
  PointList points;
  std::vector<double> scales;
  CellArray projected;
  const auto integrate = [&](const std::size_t first, const std::size_t count) {
    points.resize(0);
    scales.clear();
    for (const Patch &patch : patches.subspan(first, count)) {
      map.append_points(patch.cell, grid_on(patch, element.dimension, element.points), points);
      scales.resize(points.size(), map.share(patch.cell));
    }
    const auto channels = context.transport.carry(task, points, scales).channels();
    for (std::size_t i = 0; i < count; ++i) {
      const Patch &patch = patches[first + i];
      const std::array<const Table *, 3> tables = projection.tables(patch);
      for (std::size_t c = 0; c < results.size(); ++c) {
        transform(element.dimension, tables, &(*channels[c])[i * element.n_points], projected);
        double *result = &(*results[c])[patch.first];
        for (int point = 0; point < element.n_points; ++point)
          result[point] += projected[point];
      }
    }
  };
  in_batches(context.model.communicator, patches.size(), element.n_points, integrate);
}

} // namespace adelm
