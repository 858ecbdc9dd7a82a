#include <adelm/mesh/tree_locator.h>

#include <adelm/mesh/multilinear.h>
#include <adelm/mesh/vectors.h>

namespace adelm {

using namespace vectors;

namespace {

constexpr int bins_per_tree = 4;
constexpr int max_bin_depth = 24;
constexpr int max_walk = 32;

std::array<int, 3> count_bins(const int dimension, const Point &width, const double wanted) {
  for (double size = std::ranges::max(width) / wanted;; size *= 1.05) {
    Point n = {1, 1, 1};
    for (int d = 0; d < dimension; ++d)
      n[d] = std::ceil(width[d] / size);
    if (n[0] * n[1] * n[2] <= wanted)
      return {static_cast<int>(n[0]), static_cast<int>(n[1]), static_cast<int>(n[2])};
  }
}

} // namespace

template <int dim>
TreeLocator<dim>::TreeLocator(const Trees &trees, const Region &bounding_box, const double rounding)
    : maps(trees.mesh, rounding), trees(trees), origin(bounding_box.lower) {
  const int n_trees = static_cast<int>(trees.mesh.cells.size());
  const Point width = bounding_box.upper - origin;
  n_bins = count_bins(dim, width, bins_per_tree * n_trees);
  for (int d = 0; d < dim; ++d)
    bins_per_length[d] = n_bins[d] / width[d];
  const int n_grid_bins = n_bins[0] * n_bins[1] * n_bins[2];
  bins.resize(n_grid_bins);

  std::vector<std::pair<int, Point>> sorted;
  for (int tree = 0; tree < n_trees; ++tree) {
    const Point centre = Multilinear(trees.mesh, tree).terms[0];
    int bin = 0;
    for (int d = dim - 1; d >= 0; --d)
      bin = bin * n_bins[d] + static_cast<int>(grid_coordinate(d, centre[d]));
    sorted.emplace_back(bin, centre);
  }
  std::ranges::sort(sorted);

  auto next = sorted.begin();
  std::vector<Point> centres;
  for (int bin = 0; bin < n_grid_bins; ++bin) {
    for (centres.clear(); next != sorted.end() && next->first == bin; ++next)
      centres.push_back(next->second);
    Bounds box = {origin, origin};
    for (int d = 0, rest = bin; d < dim; rest /= n_bins[d++]) {
      box.lower[d] += rest % n_bins[d] / bins_per_length[d];
      box.upper[d] = box.lower[d] + 1 / bins_per_length[d];
    }
    fill_bin(bin, box, centres, 0);
  }
}

template <int dim>
void TreeLocator<dim>::fill_bin(const std::size_t bin, const Bounds &box,
                                const std::span<Point> centres, const int depth) {
  const Point middle = 0.5 * (box.lower + box.upper);
  if (centres.size() <= 1 || depth == max_bin_depth) {
    if (int tree = maps.any_near(box); tree >= 0) {
      Point xi;
      walk(1, {&middle[0], &middle[1], &middle[2]}, &tree, {&xi[0], &xi[1], &xi[2]});
      bins[bin] = tree < 0 ? tree : ~tree;
    }
    return;
  }
  const std::size_t block = bins.size();
  bins[bin] = static_cast<int>(block);
  bins.resize(block + (1 << dim));
  auto rest = centres.begin();
  for (int child = 0; child < 1 << dim; ++child) {
    Bounds part = box;
    for (int d = 0; d < dim; ++d)
      ((child >> d & 1) != 0 ? part.lower : part.upper)[d] = middle[d];
    const auto end = std::partition(rest, centres.end(), [&](const Point &x) {
      return part.meets({x, x});
    });
    fill_bin(block + child, part, {rest, end}, depth + 1);
    rest = end;
  }
}

template <int dim>
double TreeLocator<dim>::grid_coordinate(const int d, const double x) const {
  const double s = (x - origin[d]) * bins_per_length[d];
  return std::min(std::max(0., s), n_bins[d] - 1e-8);
}

template <int dim>
int TreeLocator<dim>::guess(const ConstCoordinates &x, const std::size_t point) const {
  std::array<std::int64_t, dim> index;
  std::int64_t bin = 0;
  for (int d = dim - 1; d >= 0; --d) {
    index[d] = static_cast<std::int64_t>(grid_coordinate(d, x[d][point]) * (1 << max_bin_depth));
    bin = bin * n_bins[d] + (index[d] >> max_bin_depth);
  }
  int entry = bins[bin];
  for (int shift = max_bin_depth - 1; entry > 0; --shift) {
    for (int d = 0; d < dim; ++d)
      entry += static_cast<int>(index[d] >> shift & 1) << d;
    entry = bins[entry];
  }
  return ~entry;
}

template <int dim>
void TreeLocator<dim>::walk(const int n, const ConstCoordinates x, int *tree,
                            const Coordinates xi) const {
  std::array<int, chunk> walking;
  int n_walking = 0;
  for (int i = 0; i < n; ++i)
    if (tree[i] >= 0)
      walking[n_walking++] = i;

  for (int step = 0; step < max_walk && n_walking > 0; ++step) {
    std::array<typename InverseMaps<dim>::Trial, chunk / n_lanes> trials;
    const int n_trials = padded_to_lanes(n_walking) / n_lanes;
    for (int t = 0; t < n_trials; ++t)
      for (int lane = 0; lane < n_lanes; ++lane) {
        const int i = walking[std::min(n_lanes * t + lane, n_walking - 1)];
        trials[t].cell[lane] = tree[i];
        for (int d = 0; d < dim; ++d)
          trials[t].x[d][lane] = x[d][i];
      }
    maps.attempt(std::span(trials).first(n_trials));

    // Hits and misses come in no order, so they are told apart without a branch.
    std::array<int, chunk> faces;
    int n_missed = 0;
    for (unsigned k = 0; k < static_cast<unsigned>(n_walking); ++k) {
      const auto &trial = trials[k / n_lanes];
      const int i = walking[k];
      for (int d = 0; d < dim; ++d)
        xi[d][i] = trial.xi[d][k % n_lanes];
      walking[n_missed] = i;
      faces[n_missed] = trial.face[k % n_lanes];
      n_missed += faces[n_missed] >= 0;
    }
    int n_left = 0;
    for (int k = 0; k < n_missed; ++k) {
      const int i = walking[k], neighbor = trees.neighbors[tree[i]][faces[k]];
      tree[i] = neighbor < 0 ? ~tree[i] : neighbor;
      walking[n_left] = i;
      n_left += neighbor >= 0;
    }
    n_walking = n_left;
  }
  for (int k = 0; k < n_walking; ++k)
    tree[walking[k]] = ~tree[walking[k]];
}

template <int dim>
void TreeLocator<dim>::locate(const std::size_t n, const ConstCoordinates x, int *tree,
                              const Coordinates xi) const {
  for (std::size_t first = 0; first < n; first += chunk) {
    const std::size_t end = std::min(first + chunk, n);
    ConstCoordinates x_of_chunk = {};
    Coordinates xi_of_chunk = {};
    for (int d = 0; d < dim; ++d) {
      x_of_chunk[d] = x[d] + first;
      xi_of_chunk[d] = xi[d] + first;
    }
    for (std::size_t i = first; i < end; ++i)
      tree[i] = guess(x, i);
    walk(static_cast<int>(end - first), x_of_chunk, tree + first, xi_of_chunk);
    for (std::size_t i = first; i < end; ++i)
      if (tree[i] < 0) {
        Point point = {};
        Point found = {};
        for (int d = 0; d < dim; ++d)
          point[d] = x[d][i];
        tree[i] = maps.search(point, found);
        for (int d = 0; d < dim; ++d)
          xi[d][i] = found[d];
      }
  }
}

template class TreeLocator<1>;
template class TreeLocator<2>;
template class TreeLocator<3>;

} // namespace adelm
