#include <adelm/mesh/inverse_maps.h>

#include <adelm/mesh/multilinear.h>
#include <adelm/mesh/vectors.h>

#include <cassert>
#include <cstdint>
#include <limits>

namespace adelm {
namespace {

using Pack [[gnu::vector_size(sizeof(Lanes))]] = double;
using Mask = decltype(Pack{} < Pack{});
template <int dim>
using Packs = std::array<Pack, dim>;

/// One point in one cell for each lane, as in InverseMaps::Trials.
template <int dim>
struct Trial {
  std::array<int, n_lanes> cell;
  std::array<std::array<double, n_lanes>, dim> x;
  std::array<std::array<double, n_lanes>, dim> xi;
  std::array<int, n_lanes> face;
};

/// Towards a corner with a straight angle, the residual only falls fourfold in each iteration.
constexpr int max_iterations = 40;

Pack larger(const Pack a, const Pack b) {
  return a > b ? a : b;
}
Pack magnitude(const Pack a) {
  return reinterpret_cast<Pack>(reinterpret_cast<Mask>(a) &
                                std::numeric_limits<std::int64_t>::max());
}
Pack clamp_to_cell(const Pack eta) {
  return -larger(-larger(eta, Pack{} - 1), Pack{} - 1);
}

/// The maps of four cells, in the coordinates of their Shapes.
template <int dim>
struct Maps {
  std::array<Packs<dim>, (1 << dim) - 1 - dim> higher;

  Packs<dim> value(const Packs<dim> &eta) const {
    Packs<dim> result = eta;
    for (int d = 0; d < dim; ++d)
      if constexpr (dim == 2)
        result[d] += higher[0][d] * (eta[0] * eta[1]);
      else if constexpr (dim == 3)
        result[d] += (higher[0][d] + higher[3][d] * eta[2]) * (eta[0] * eta[1]) +
                     (higher[1][d] * eta[0] + higher[2][d] * eta[1]) * eta[2];
    return result;
  }

  /// Solves with the Jacobian, by Cramer's rule.
  Packs<dim> solve(const Packs<dim> &eta, const Packs<dim> &r) const {
    const Pack least_determinant = Pack{} + 1e-12;
    if constexpr (dim == 1) {
      return r;
    } else if constexpr (dim == 2) {
      const Pack a = higher[0][0] * eta[1];
      const Pack b = higher[0][1] * eta[0];
      const Pack scale = 1 / larger(1 + a + b, least_determinant);
      return {((1 + b) * r[0] - higher[0][0] * eta[0] * r[1]) * scale,
              ((1 + a) * r[1] - higher[0][1] * eta[1] * r[0]) * scale};
    } else {
      std::array<Packs<3>, 3> column;
      for (int d = 0; d < 3; ++d) {
        const Pack mixed = higher[0][d] + higher[3][d] * eta[2];
        column[0][d] = mixed * eta[1] + higher[1][d] * eta[2];
        column[1][d] = mixed * eta[0] + higher[2][d] * eta[2];
        column[2][d] = (higher[1][d] + higher[3][d] * eta[1]) * eta[0] + higher[2][d] * eta[1];
        column[d][d] += 1;
      }
      const auto volume = [](const Packs<3> &a, const Packs<3> &b, const Packs<3> &c) {
        return a[0] * (b[1] * c[2] - b[2] * c[1]) + a[1] * (b[2] * c[0] - b[0] * c[2]) +
               a[2] * (b[0] * c[1] - b[1] * c[0]);
      };
      const Pack scale = 1 / larger(volume(column[0], column[1], column[2]), least_determinant);
      return {volume(r, column[1], column[2]) * scale, volume(r, column[2], column[0]) * scale,
              volume(r, column[0], column[1]) * scale};
    }
  }
};

/// Newton's method, kept inside the cell, where the Jacobian is regular. A lane gives up once the
/// iteration aims outside by `patience` times more than it still moves. With `from_xi` it starts
/// at the trial's ξ, otherwise at the inverse of the affine part.
template <int dim>
ADELM_VECTORIZED void iterate(const typename InverseMaps<dim>::Shape *shapes,
                              const std::array<double, dim> *tolerances, Trial<dim> &trial,
                              const double patience, const bool from_xi) {
  const auto gather = [&](const auto &entry) {
    return Pack{entry(shapes[trial.cell[0]]), entry(shapes[trial.cell[1]]),
                entry(shapes[trial.cell[2]]), entry(shapes[trial.cell[3]])};
  };
  const auto load = [](const std::array<double, n_lanes> &a) {
    return Pack{a[0], a[1], a[2], a[3]};
  };
  Maps<dim> maps;
  Packs<dim> wanted = {};
  Packs<dim> tolerance;
  for (int j = 0; j < dim; ++j) {
    const Pack offset = load(trial.x[j]) - gather([&](const auto &s) { return s.centre[j]; });
    for (int d = 0; d < dim; ++d)
      wanted[d] += gather([&](const auto &s) { return s.inverse[d][j]; }) * offset;
    tolerance[j] = Pack{tolerances[trial.cell[0]][j], tolerances[trial.cell[1]][j],
                        tolerances[trial.cell[2]][j], tolerances[trial.cell[3]][j]};
    for (int k = 0; k < std::ssize(maps.higher); ++k)
      maps.higher[k][j] = gather([&](const auto &s) { return s.higher[k][j]; });
  }

  Packs<dim> eta;
  for (int d = 0; d < dim; ++d)
    eta[d] = from_xi ? 2 * load(trial.xi[d]) - 1 : clamp_to_cell(wanted[d]);
  Packs<dim> aim = wanted;
  Mask active = ~Mask{};
  Mask inside = {};
  for (int iteration = 0; iteration < max_iterations; ++iteration) {
    Packs<dim> residual = maps.value(eta);
    inside = ~Mask{};
    for (int d = 0; d < dim; ++d) {
      residual[d] = wanted[d] - residual[d];
      inside &= magnitude(residual[d]) <= tolerance[d];
    }
    active &= ~inside;
    if ((active[0] | active[1] | active[2] | active[3]) == 0)
      break;
    const Packs<dim> step = maps.solve(eta, residual);
    Pack movement = {};
    Pack excess = {};
    for (int d = 0; d < dim; ++d) {
      aim[d] = active ? eta[d] + step[d] : aim[d];
      const Pack next = active ? clamp_to_cell(aim[d]) : eta[d];
      movement = larger(movement, magnitude(next - eta[d]));
      excess = larger(excess, magnitude(aim[d]) - 1);
      eta[d] = next;
    }
    active &= excess <= patience * movement;
  }

  Pack farthest = Pack{} - 1;
  Mask face = {};
  for (int d = 0; d < dim; ++d) {
    face = magnitude(aim[d]) > farthest ? 2 * d - (aim[d] > 0) : face;
    farthest = larger(magnitude(aim[d]), farthest);
    for (int lane = 0; lane < n_lanes; ++lane)
      trial.xi[d][lane] = (eta[d][lane] + 1) / 2;
  }
  for (int lane = 0; lane < n_lanes; ++lane)
    trial.face[lane] = static_cast<int>(face[lane] | inside[lane]);
}

Pack load(const double *numbers) {
  return *reinterpret_cast<const Lanes *>(numbers);
}
void store(double *numbers, const Pack pack) {
  *reinterpret_cast<Lanes *>(numbers) = pack;
}

/// The same pair of numbers from four cells, as one pack for each of the two.
template <typename Entry>
Packs<2> gather_pair(const InverseMaps<2>::Shape *shapes, const int *cells, const Entry &entry) {
  using Half [[gnu::vector_size(2 * sizeof(double)), gnu::may_alias]] = double;
  const auto of = [&](const int lane) {
    return *reinterpret_cast<const Half *>(entry(shapes[cells[lane]]).data());
  };
  const Pack even = __builtin_shufflevector(of(0), of(2), 0, 1, 2, 3);
  const Pack odd = __builtin_shufflevector(of(1), of(3), 0, 1, 2, 3);
  return {__builtin_shufflevector(even, odd, 0, 4, 2, 6),
          __builtin_shufflevector(even, odd, 1, 5, 3, 7)};
}

/// In a plane the map η + h·η₀η₁ = w has an inverse in closed form, as the product p = η₀η₁ solves
/// h₀h₁p² − (1 + h₀w₁ + h₁w₀) p + w₀w₁ = 0. The root of the discriminant is the Jacobian. Three
/// short loops let the processor work on many points at once.
ADELM_VECTORIZED void invert(const InverseMaps<2>::Shape *shapes, const double rounding,
                             const InverseMaps<2>::Trials trials) {
  constexpr int n = InverseMaps<2>::batch_size;
  alignas(Pack) double w[2][n], h[2][n], tolerance[2][n], product[n];
  for (int i = 0; i < trials.size; i += n_lanes) {
    const int *const cells = trials.cell + i;
    const auto centre = gather_pair(
        shapes, cells, [](auto &s) -> auto & { return s.centre; });
    const auto higher = gather_pair(
        shapes, cells, [](auto &s) -> auto & { return s.higher[0]; });
    const Packs<2> offset = {load(trials.x[0] + i) - centre[0], load(trials.x[1] + i) - centre[1]};
    for (int d = 0; d < 2; ++d) {
      const auto row = gather_pair(
          shapes, cells, [&](auto &s) -> auto & { return s.inverse[d]; });
      store(w[d] + i, row[0] * offset[0] + row[1] * offset[1]);
      store(h[d] + i, higher[d]);
      store(tolerance[d] + i, rounding * larger(magnitude(row[0]), magnitude(row[1])));
    }
  }

  for (int i = 0; i < trials.size; i += n_lanes) {
    const Pack b = 1 + load(h[0] + i) * load(w[1] + i) + load(h[1] + i) * load(w[0] + i);
    const Pack c = load(w[0] + i) * load(w[1] + i);
    const Pack square = larger(b * b - 4 * load(h[0] + i) * load(h[1] + i) * c, Pack{});
    Pack root;
#pragma omp simd
    for (int lane = 0; lane < n_lanes; ++lane)
      root[lane] = std::sqrt(square[lane]);
    store(product + i, 2 * c / larger(b + root, Pack{} + 1e-300));
  }

  for (int i = 0; i < trials.size; i += n_lanes) {
    const Packs<2> wanted = {load(w[0] + i), load(w[1] + i)},
                   higher = {load(h[0] + i), load(h[1] + i)};
    Packs<2> eta, beyond, face;
    for (int d = 0; d < 2; ++d) {
      eta[d] = clamp_to_cell(wanted[d] - higher[d] * load(product + i));
      store(trials.xi[d] + i, eta[d] / 2 + 0.5);
    }
    Mask inside = ~Mask{};
    for (int d = 0; d < 2; ++d) {
      inside &=
          magnitude(wanted[d] - eta[d] - higher[d] * (eta[0] * eta[1])) <= load(tolerance[d] + i);
      // even ± odd is positive beyond the straight side η_d = ±1, and zero if that is collapsed.
      const Pack even = wanted[d] * higher[1 - d] - higher[d] * wanted[1 - d] - 1;
      const Pack odd = wanted[d] - higher[1 - d];
      beyond[d] = even + magnitude(odd);
      face[d] = odd > 0 ? Pack{} + (2 * d + 1) : Pack{} + 2 * d;
    }
    using Faces [[gnu::vector_size(n_lanes * sizeof(int)), gnu::aligned(4), gnu::may_alias]] = int;
    *reinterpret_cast<Faces *>(trials.face + i) =
        __builtin_convertvector(inside                  ? Pack{} - 1
                                : beyond[1] > beyond[0] ? face[1]
                                                        : face[0],
                                Faces);
  }
}

template <int dim>
typename InverseMaps<dim>::Shape shape_of(const Multilinear &map) {
  using namespace vectors;
  typename InverseMaps<dim>::Shape shape;
  const double scale = 1 / map.determinant({});
  for (int d = 0; d < dim; ++d) {
    const Point row = scale * cross(map.terms[1 << (d + 1) % 3], map.terms[1 << (d + 2) % 3]);
    shape.centre[d] = map.terms[0][d];
    std::copy_n(row.begin(), dim, shape.inverse[d].begin());

    for (int k = 0; k < std::ssize(shape.higher); ++k)
      shape.higher[k][d] = inner(row, map.terms[std::array{3, 5, 6, 7}[k]]);
  }
  return shape;
}

std::vector<Bounds> bounds_of_cells(const CoarseMesh &mesh, const double margin) {
  std::vector<Bounds> bounds(mesh.cells.size());
  for (std::size_t cell = 0; cell < bounds.size(); ++cell)
    for (int corner = 0; corner < 1 << mesh.dimension; ++corner)
      bounds[cell].include(mesh.vertices[mesh.cells[cell][corner]], margin);
  return bounds;
}

} // namespace

template <int dim>
InverseMaps<dim>::InverseMaps(const CoarseMesh &mesh, const double rounding)
    : rounding(rounding), hierarchy(bounds_of_cells(mesh, rounding)) {
  shapes.reserve(mesh.cells.size());
  tolerances.resize(mesh.cells.size());
  for (int cell = 0; cell < std::ssize(mesh.cells); ++cell) {
    const Shape &shape = shapes.emplace_back(shape_of<dim>(Multilinear(mesh, cell)));
    for (int d = 0; d < dim; ++d) {
      Point row = {};
      std::ranges::copy(shape.inverse[d], row.begin());
      tolerances[cell][d] = rounding * vectors::norm(row);
    }
  }
}

template <int dim>
void InverseMaps<dim>::attempt(const Trials &trials) const {
  assert(trials.size % n_lanes == 0 && trials.size <= batch_size);
  if constexpr (dim == 2)
    invert(shapes.data(), rounding, trials);
  else
    for (int first = 0; first < trials.size; first += n_lanes) {
      Trial<dim> trial;
      std::copy_n(trials.cell + first, n_lanes, trial.cell.begin());
      for (int d = 0; d < dim; ++d)
        std::copy_n(trials.x[d] + first, n_lanes, trial.x[d].begin());
      iterate<dim>(shapes.data(), tolerances.data(), trial, 2, false);
      std::ranges::copy(trial.face, trials.face + first);
      for (int d = 0; d < dim; ++d)
        std::ranges::copy(trial.xi[d], trials.xi[d] + first);
    }
}

template <int dim>
int InverseMaps<dim>::search(const Point &x, Point &xi, const int excluded) const {
  const auto holds_x = [&](const int cell) {
    // One start in each child of the cell.
    for (int first = 0; first < 1 << dim && cell != excluded; first += n_lanes) {
      Trial<dim> trial;
      trial.cell.fill(cell);
      for (int d = 0; d < dim; ++d)
        for (int lane = 0; lane < n_lanes; ++lane) {
          trial.x[d][lane] = x[d];
          trial.xi[d][lane] = 0.25 + 0.5 * ((first + lane) >> d & 1);
        }
      iterate<dim>(shapes.data(), tolerances.data(), trial, 100, true);
      for (int lane = 0; lane < n_lanes; ++lane)
        if (trial.face[lane] < 0) {
          for (int d = 0; d < dim; ++d)
            xi[d] = trial.xi[d][lane];
          return true;
        }
    }
    return false;
  };
  const Bounds point = {x, x};
  return hierarchy.find([&](const Bounds &box) { return box.meets(point); }, holds_x);
}

template <int dim>
int InverseMaps<dim>::any_near(const Bounds &box) const {
  return hierarchy.find([&](const Bounds &other) { return box.meets(other); },
                        [](int /*cell*/) { return true; });
}

template <int dim>
std::vector<int> InverseMaps<dim>::cells_by_place() const {
  std::vector<int> cells;
  hierarchy.find([](const Bounds & /*box*/) { return true; },
                 [&](const int cell) {
                   cells.push_back(cell);
                   return false;
                 });
  return cells;
}

template class InverseMaps<1>;
template class InverseMaps<2>;
template class InverseMaps<3>;

} // namespace adelm
