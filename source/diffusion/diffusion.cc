#include <adelm/diffusion/diffusion.h>

#include <adelm/parallel/collective.h>
#include <adelm/problem/capacity.h>
#include <adelm/problem/diffusivity.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace adelm {

namespace {

int n_pairs(const int dimension) {
  return dimension * (dimension + 1) / 2;
}

} // namespace

Diffusion::Diffusion(const Space &space, const double time) : space(space), element(space.element) {
  const Model &model = space.model;
  if (!model.has_diffusion())
    return;
  collectively(model.communicator, [&] {
    if (space.map.is_cartesian && model.diffusivity.traits.uniform &&
        model.diffusivity.n_components == 1 && model.capacity.traits.uniform) {
      const Points anywhere = single_point(model.geometry->bounding_box().lower, time);
      uniform_value = Diffusivity(model, anywhere).least(0) * capacities(model, anywhere)[0];
      return;
    }
    tensors.reserve(space.n_cells() * n_pairs(element.dimension) * element.n_points);
    PointList points;
    for (std::size_t c = 0; c < space.n_cells(); ++c) {
      points.resize(0);
      space.map.append_points(space.cell(c), Grid(element.dimension, element.points), points);
      tabulate(c, points, time);
    }
  });
}

void Diffusion::tabulate(const std::size_t c, const PointList &points, const double time) {
  const Model &model = space.model;
  const int dimension = element.dimension;
  const int n = element.n_points;
  const Diffusivity values(model, points.at_time(time));
  const std::vector<double> capacity = capacities(model, points.at_time(time));
  const bool scalar = model.diffusivity.n_components == 1;
  CellMetric metric;
  space.map.differentiate(space.cell(c), Grid(dimension, element.points), metric);
  for (int i = 0; i < dimension; ++i)
    for (int j = 0; j <= i; ++j) {
      tensors.resize(tensors.size() + n);
      double *entries = &tensors[tensors.size() - n];
      for (int a = 0; a < dimension; ++a)
        for (int b = scalar ? a : 0; b < (scalar ? a + 1 : dimension); ++b) {
          const double *diffusivity = values.entry(a, b);
          for (int point = 0; point < n; ++point)
            entries[point] +=
                metric.inverse[i][a][point] * diffusivity[point] * metric.inverse[j][b][point];
        }
      for (int point = 0; point < n; ++point)
        entries[point] *= element.weights[point] * metric.determinant[point] * capacity[point];
    }
}

const double *Diffusion::tensor(const std::size_t c, const int i, const int j) const {
  const int pair = n_pairs(std::max(i, j)) + std::min(i, j);
  return &tensors[(c * n_pairs(element.dimension) + pair) * element.n_points];
}

Point Diffusion::factors(const std::size_t c) const {
  Point factors = {};
  if (uniform_value > 0) {
    const CellSize size = space.map.size(space.cell(c));
    for (int d = 0; d < element.dimension; ++d)
      factors[d] = uniform_value * size.volume / (size.sides[d] * size.sides[d]);
  }
  return factors;
}

Point Diffusion::conductances(const std::size_t c) const {
  Point sums = factors(c);
  for (int d = 0; !is_separable() && d < element.dimension; ++d)
    sums[d] = std::accumulate(tensor(c, d, d), tensor(c, d, d) + element.n_points, 0.0);
  return sums;
}

void Diffusion::fluxes(const std::size_t c, const CellArray &in,
                       std::array<CellArray, 3> &flux) const {
  const int n = element.n_points;
  CellArray slope;
  for (int j = 0; j < element.dimension; ++j) {
    transform(element.dimension, j, element.slopes, element.values, in.data(), slope);
    for (int i = 0; i < element.dimension; ++i) {
      const double *entries = tensor(c, i, j);
      if (j == 0)
        std::fill_n(flux[i].begin(), n, 0.0);
      for (int point = 0; point < n; ++point)
        flux[i][point] += entries[point] * slope[point];
    }
  }
}

void Diffusion::add_product(const std::size_t c, const CellArray &in, CellArray &out) const {
  std::array<CellArray, 3> flux;
  fluxes(c, in, flux);
  CellArray tested;
  for (int d = 0; d < element.dimension; ++d) {
    transform(element.dimension, d, element.test_slopes, element.test_values, flux[d].data(),
              tested);
    for (int i = 0; i < element.n_nodes; ++i)
      out[i] += tested[i];
  }
}

// The mixed derivatives are left out: they nearly cancel, and a preconditioner needs no more.
void Diffusion::add_diagonal(const std::size_t c, CellArray &out) const {
  const Point scale = factors(c);
  CellArray tested;
  for (int d = 0; d < element.dimension; ++d) {
    transform(element.dimension, d, element.squared_slopes, element.squared_values,
              is_separable() ? element.weights.data() : tensor(c, d, d), tested);
    for (int i = 0; i < element.n_nodes; ++i)
      out[i] += (is_separable() ? scale[d] : 1) * tested[i];
  }
}

void Diffusion::divergence_of_flux(const std::size_t c, const CellArray &in, CellArray &out) const {
  const int n = element.n_points;
  std::fill_n(out.begin(), n, 0.0);
  CellArray term;
  if (is_separable()) {
    const CellSize size = space.map.size(space.cell(c));
    for (int d = 0; uniform_value > 0 && d < element.dimension; ++d) {
      transform(element.dimension, d, element.curvatures, element.values, in.data(), term);
      const double factor = uniform_value / (size.sides[d] * size.sides[d]);
      for (int point = 0; point < n; ++point)
        out[point] += factor * term[point];
    }
    return;
  }
  std::array<CellArray, 3> flux;
  fluxes(c, in, flux);
  CellArray weights;
  space.weights(c, weights);
  for (int d = 0; d < element.dimension; ++d) {
    for (int point = 0; point < n; ++point)
      flux[d][point] /= element.weights[point];
    transform(element.dimension, d, element.point_slopes, element.same_points, flux[d].data(),
              term);
    for (int point = 0; point < n; ++point)
      out[point] += term[point] * element.weights[point] / weights[point];
  }
}

double Diffusion::energy(const std::size_t c, const CellArray &in) const {
  CellArray product;
  double sum = 0;
  if (is_separable()) {
    const Point scale = factors(c);
    for (int d = 0; d < element.dimension; ++d) {
      transform(element.dimension, d, element.slopes, element.values, in.data(), product);
      for (int point = 0; point < element.n_points; ++point)
        sum += scale[d] * element.weights[point] * product[point] * product[point];
    }
    return sum;
  }
  std::fill_n(product.begin(), element.n_nodes, 0.0);
  add_product(c, in, product);
  for (int i = 0; i < element.n_nodes; ++i)
    sum += (in[i] - in[0]) * product[i];
  return std::max(sum, 0.0);
}

} // namespace adelm
