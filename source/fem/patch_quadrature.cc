#include <adelm/fem/patch_quadrature.h>

#include <adelm/parallel/collective.h>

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

void integrate_patches(Context &context, const Element &element, const Transport::Task &task,
                       std::vector<Patch> patches, const PatchJudge &judge,
                       const std::vector<std::vector<double> *> &results) {
  const int dimension = element.dimension;
  const std::size_t stride = element.n_points + (judge ? element.n_corners : 0);
  PatchProjection projection(element);
  PointList points;
  std::vector<double> scales;
  CellArray projected;
  while (on_any_rank(context.model.communicator, !patches.empty())) {
    const std::ptrdiff_t n =
        std::min<std::ptrdiff_t>(std::ssize(patches), points_per_batch / stride);
    const std::vector<Patch> batch(patches.end() - n, patches.end());
    patches.erase(patches.end() - n, patches.end());
    points.resize(0);
    scales.clear();
    for (const Patch &patch : batch) {
      context.map.append_points(patch.cell, grid_on(patch, dimension, element.points), points);
      if (judge)
        context.map.append_points(patch.cell, grid_on(patch, dimension, element.corners), points);
      scales.resize(points.size(), context.map.share(patch.cell));
    }

    Transported &transported = context.transport.carry(task, points, scales);
    const std::vector<std::vector<double> *> channels = transported.channels();
    for (std::size_t i = 0; i < batch.size(); ++i) {
      const Patch &patch = batch[i];
      if (judge && judge(patch, transported, i * stride)) {
        Point middle = {};
        std::ranges::transform(patch.lower, patch.upper, middle.begin(),
                               [](const double a, const double b) { return (a + b) / 2; });
        patch.divide(dimension, middle, patches);
        continue;
      }
      const std::array<const Table *, 3> tables = projection.tables(patch);
      for (std::size_t c = 0; c < results.size(); ++c) {
        transform(dimension, tables, &(*channels[c])[i * stride], projected);
        double *result = &(*results[c])[patch.first];
        for (int point = 0; point < element.n_points; ++point)
          result[point] += projected[point];
      }
    }
  }
}

} // namespace adelm
