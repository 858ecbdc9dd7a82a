#include <adelm/mesh/tree_locator.h>

#include <adelm/mesh/multilinear.h>
#include <adelm/mesh/vectors.h>

#include <numeric>

namespace adelm {

using namespace vectors;

namespace {

/// With more, the first tree is more often the right one. In a plane, one in seven is then wrong.
constexpr std::array bins_per_tree = {4, 16, 4};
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

/// Clamped to the grid; NaN gives 0.
double in_bins(const double offset, const double bins_per_length, const int n_bins) {
  const double s = offset * bins_per_length, above = s > 0 ? s : 0, last = n_bins - 1e-7;
  return above < last ? above : last;
}

template <int dim>
ADELM_VECTORIZED void find_bins(const Point origin, const Point bins_per_length,
                                const std::array<int, 3> n_bins, const int n,
                                const ConstCoordinates x, int *bins) {
  std::fill_n(bins, n, 0);
  for (int d = dim - 1; d >= 0; --d) {
    const double *const along = x[d];
    const double start = origin[d], scale = bins_per_length[d];
    const int size = n_bins[d];
#pragma omp simd
    for (int i = 0; i < n; ++i)
      bins[i] = bins[i] * size + static_cast<int>(in_bins(along[i] - start, scale, size));
  }
}

} // namespace

template <int dim>
TreeLocator<dim>::TreeLocator(const Trees &trees, const Region &bounding_box, const double rounding)
    : maps(trees.mesh, rounding), trees(trees), origin(bounding_box.lower) {
  const int n_trees = static_cast<int>(trees.mesh.cells.size());
  const Point width = bounding_box.upper - origin;
  n_bins = count_bins(dim, width, bins_per_tree[dim - 1] * n_trees);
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
    const auto walk_from = [&](int tree) {
      Point xi;
      walk(1, {&middle[0], &middle[1], &middle[2]}, &tree, {&xi[0], &xi[1], &xi[2]});
      return tree;
    };
    // The bin before this one mostly names a tree nearby.
    if (const int tree = bin > 0 && bins[bin - 1] < 0 ? walk_from(~bins[bin - 1]) : -1; tree >= 0)
      bins[bin] = ~tree;
    else if (const int near = maps.any_near(box); near >= 0) {
      const int last = walk_from(near);
      bins[bin] = last < 0 ? last : ~last;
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
  return in_bins(x - origin[d], bins_per_length[d], n_bins[d]);
}

template <int dim>
int TreeLocator<dim>::descend(int entry, const ConstCoordinates &x, const int point) const {
  std::array<std::int64_t, dim> index;
  for (int d = 0; d < dim; ++d)
    index[d] = static_cast<std::int64_t>(grid_coordinate(d, x[d][point]) * (1 << max_bin_depth));
  for (int shift = max_bin_depth - 1; entry > 0; --shift) {
    for (int d = 0; d < dim; ++d)
      entry += static_cast<int>(index[d] >> shift & 1) << d;
    entry = bins[entry];
  }
  return entry;
}

template <int dim>
void TreeLocator<dim>::walk(const int n, const ConstCoordinates x, int *tree,
                            const Coordinates xi) const {
  // Those still under way, packed together.
  std::array<int, chunk> points, cells, faces;
  std::array<std::array<double, chunk>, dim> places, found;
  typename InverseMaps<dim>::Trials trials = {n, tree, {}, {}, faces.data()};
  std::copy_n(x.begin(), dim, trials.x.begin());
  std::copy_n(xi.begin(), dim, trials.xi.begin());
  int n_walking = 0;
  const auto go_on = [&](const int i, const int face) {
    const int neighbor = trees.neighbors[tree[i]][face];
    tree[i] = neighbor < 0 ? ~tree[i] : neighbor;
    points[n_walking] = i;
    n_walking += neighbor >= 0;
  };

  // Most points are in their first tree, so they are tried where they are, if the batch allows.
  const bool tries_in_place =
      n % n_lanes == 0 && std::reduce(tree, tree + n, 0, std::bit_or()) >= 0;
  if (tries_in_place) {
    maps.attempt(trials);
    // Hits and misses come in no order, so they are told apart without a branch.
    int n_missed = 0;
    for (int i = 0; i < n; ++i) {
      points[n_missed] = i;
      n_missed += faces[i] >= 0;
    }
    for (int k = 0; k < n_missed; ++k)
      go_on(points[k], faces[points[k]]);
  } else
    for (int i = 0; i < n; ++i) {
      points[n_walking] = i;
      n_walking += tree[i] >= 0;
    }

  trials.cell = cells.data();
  for (int d = 0; d < dim; ++d) {
    trials.x[d] = places[d].data();
    trials.xi[d] = found[d].data();
  }
  for (int step = tries_in_place; step < max_walk && n_walking > 0; ++step) {
    trials.size = padded_to_lanes(n_walking);
    for (int k = 0; k < trials.size; ++k) {
      const int i = points[std::min(k, n_walking - 1)];
      cells[k] = tree[i];
      for (int d = 0; d < dim; ++d)
        places[d][k] = x[d][i];
    }
    maps.attempt(trials);
    int n_missed = 0;
    for (int k = 0; k < n_walking; ++k) {
      const int i = points[k], face = faces[k];
      for (int d = 0; d < dim; ++d)
        xi[d][i] = found[d][k];
      points[n_missed] = i;
      faces[n_missed] = face;
      n_missed += face >= 0;
    }
    n_walking = 0;
    for (int k = 0; k < n_missed; ++k)
      go_on(points[k], faces[k]);
  }
  for (int k = 0; k < n_walking; ++k)
    tree[points[k]] = ~tree[points[k]];
}

template <int dim>
bool TreeLocator<dim>::locate_chunk(const int n, const ConstCoordinates x, int *tree,
                                    const Coordinates xi) const {
  find_bins<dim>(origin, bins_per_length, n_bins, n, x, tree);
  for (int i = 0; i < n; ++i) {
    const int entry = bins[tree[i]];
    tree[i] = ~(entry > 0 ? descend(entry, x, i) : entry);
    maps.prefetch(tree[i]);
  }
  walk(n, x, tree, xi);
  return std::reduce(tree, tree + n, 0, std::bit_or()) >= 0;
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
    if (locate_chunk(static_cast<int>(end - first), x_of_chunk, tree + first, xi_of_chunk))
      continue;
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
