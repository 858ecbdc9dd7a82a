#include <adelm/collocation/transport_terms.h>

#include <algorithm>
#include <cmath>

namespace adelm {

namespace {

/// The share of upwinding that the last mode gets. More would shorten the stable explicit step.
constexpr double damping_strength = 0.5;

using Vector [[gnu::vector_size(sizeof(Lanes))]] = double;
constexpr int most_nodes = power(highest_degree + 1, 3);
using BatchArray = std::array<double, std::size_t{n_lanes} * most_nodes>;

/// The coefficients of one batch; null for zero.
struct BatchTerms {
  std::array<std::array<const double *, 3>, 3> diffusion = {};
  std::array<const double *, 3> convection = {};
  std::array<const double *, 3> plain_convection = {};
  std::array<const double *, 3> damping = {};
};

const Lanes &lanes(const double *first, const int index) {
  return *reinterpret_cast<const Lanes *>(first + n_lanes * index);
}

Lanes &lanes(double *first, const int index) {
  return *reinterpret_cast<Lanes *>(first + n_lanes * index);
}

/// Calls `work` with the first node and the number of each line along a direction.
template <int n, typename Work>
void for_each_line(const int n_nodes, const int stride, const Work &work) {
  for (int block = 0, line = 0; block < n_nodes; block += n * stride)
    for (int first = block; first < block + stride; ++first)
      work(first, line++);
}

/// Σ_j G_dj ∂_j u over j ≠ d.
template <int n>
void find_cross_fluxes(const Element &element, const BatchTerms &terms, const double *in,
                       std::array<BatchArray, 3> &cross) {
  for (int d = 0; d < element.dimension; ++d)
    std::fill_n(cross[d].begin(), n_lanes * element.n_nodes, 0.0);
  for (int j = 0, stride = 1; j < element.dimension; ++j, stride *= n)
    for_each_line<n>(element.n_nodes, stride, [&](const int first, int /*line*/) {
      for (int i = 0; i < n; ++i) {
        Vector slope = {};
        for (int k = 0; k < n; ++k)
          slope += element.node_slopes.entries[k][i] * lanes(in, first + k * stride);
        for (int d = 0; d < element.dimension; ++d)
          if (const double *g = terms.diffusion[std::max(d, j)][std::min(d, j)];
              d != j && g != nullptr)
            lanes(cross[d].data(), first + i * stride) += lanes(g, first + i * stride) * slope;
      }
    });
}

// NOLINTBEGIN(*-c-arrays): std::array drops the attribute of Vector.
template <int n>
void add_direction(const Element &element, const BatchTerms &terms, const int d,
                   const double *cross, const double *in, double *out) {
  const auto &slopes = element.node_slopes.entries;
  const auto &modes = element.nodes_to_modes.entries;
  const double *diffusion = terms.diffusion[d][d];
  const double *convection = terms.convection[d];
  const double *plain = terms.plain_convection[d];
  const double *damping = terms.damping[d];
  const int stride = power(n, d);
  for_each_line<n>(element.n_nodes, stride, [&](const int first, const int line) {
    // The strides hide from the processor that the next batch is read next.
    for (const double *array : {diffusion, convection})
      for (int i = 0; array != nullptr && i < n; i += 2)
        __builtin_prefetch(array + n_lanes * (element.n_nodes + line * n + i), 0, 2);
    Vector u[n];
    Vector flux[n];
    Vector result[n];
    for (int k = 0; k < n; ++k)
      u[k] = lanes(in, first + k * stride);
    for (int i = 0; i < n; ++i) {
      const int node = first + i * stride;
      Vector slope = slopes[0][i] * u[0];
      for (int k = 1; k < n; ++k)
        slope += slopes[k][i] * u[k];
      result[i] = lanes(out, node);
      flux[i] = diffusion != nullptr ? lanes(diffusion, node) * slope : Vector{};
      if (cross != nullptr)
        flux[i] += lanes(cross, node);
      if (convection != nullptr) {
        const Vector half = 0.5 * lanes(convection, node);
        flux[i] -= half * u[i];
        result[i] += half * slope;
      }
      if (plain != nullptr)
        result[i] += lanes(plain, node) * slope;
    }
    if (damping != nullptr) {
      Vector last = modes[0][n - 1] * u[0];
      for (int k = 1; k < n; ++k)
        last += modes[k][n - 1] * u[k];
      last *= lanes(damping, line);
      for (int k = 0; k < n; ++k)
        result[k] += modes[k][n - 1] * last;
    }
    for (int k = 0; k < n; ++k) {
      for (int i = 0; i < n; ++i)
        result[k] += slopes[k][i] * flux[i];
      lanes(out, first + k * stride) = result[k];
    }
  });
}
// NOLINTEND(*-c-arrays)

ADELM_VECTORIZED void multiply_batch(const Element &element, const BatchTerms &terms,
                                     const double *in, double *out) {
  std::fill_n(out, n_lanes * element.n_nodes, 0.0);
  const bool is_mixed = terms.diffusion[1][0] != nullptr || terms.diffusion[2][0] != nullptr ||
                        terms.diffusion[2][1] != nullptr;
  with_line_length(element, [&]<int n>() {
    alignas(sizeof(Lanes)) std::array<BatchArray, 3> cross;
    if (is_mixed)
      find_cross_fluxes<n>(element, terms, in, cross);
    for (int d = 0; d < element.dimension; ++d)
      add_direction<n>(element, terms, d, is_mixed ? cross[d].data() : nullptr, in, out);
  });
}

/// With ν = |b|h/2p − ε on the last mode of the slope, that mode of u gets 4(4p² − 1)ν/h.
ADELM_VECTORIZED void find_damping(const Element &element, const int d, const std::size_t size,
                                   const double *convection, const double *diffusion, double *out) {
  const int p = element.degree;
  const std::size_t stride = std::size_t{n_lanes} * power(p + 1, d);
  for (std::size_t block = 0; block < size; block += (p + 1) * stride)
    for (std::size_t first = block; first < block + stride; first += n_lanes, out += n_lanes) {
      Vector excess = {};
      for (std::size_t i = first; i < first + (p + 1) * stride; i += stride) {
        const Vector flow = lanes(convection + i, 0);
        excess += (flow < 0 ? -flow : flow) * (0.5 / p);
        if (diffusion != nullptr)
          excess -= lanes(diffusion + i, 0);
      }
      lanes(out, 0) = (excess > 0 ? excess : Vector{}) * (damping_strength * 4 * (4 * p * p - 1));
    }
}

const double *part(const std::vector<double> &array, const std::size_t first) {
  return array.empty() ? nullptr : &array[first];
}

} // namespace

void TransportTerms::set_damping() {
  for (int d = 0; d < batches.element.dimension; ++d) {
    damping[d].resize(convection[d].size() / (batches.element.degree + 1));
    find_damping(batches.element, d, convection[d].size(), convection[d].data(),
                 part(diffusion[d][d], 0), damping[d].data());
  }
}

void TransportTerms::multiply(const std::size_t batch, const double *in, double *out) const {
  const Element &element = batches.element;
  const std::size_t first = batch * batches.batch_size();
  BatchTerms terms;
  for (int d = 0; d < element.dimension; ++d) {
    for (int j = 0; j <= d; ++j)
      terms.diffusion[d][j] = part(diffusion[d][j], first);
    terms.convection[d] = part(convection[d], first);
    terms.plain_convection[d] = part(plain_convection[d], first);
    terms.damping[d] = part(damping[d], first / (element.degree + 1));
  }
  multiply_batch(element, terms, in, out);
}

void TransportTerms::add_product(const NodeVector &in, NodeVector &out) const {
  alignas(sizeof(Lanes)) BatchArray values;
  alignas(sizeof(Lanes)) BatchArray product;
  const std::size_t size = batches.batch_size();
  for (std::size_t batch = 0; batch < batches.n_batches; ++batch) {
    const std::int32_t *nodes = &batches.nodes[batch * size];
    for (std::size_t i = 0; i < size; ++i)
      values[i] = in[nodes[i]];
    multiply(batch, values.data(), product.data());
    for (std::size_t lane = batches.n_cells_in(batch); lane < n_lanes; ++lane)
      for (std::size_t i = lane; i < size; i += n_lanes)
        product[i] = 0;
    for (std::size_t i = 0; i < size; ++i)
      out[nodes[i]] += product[i];
  }
}

NodeArray TransportTerms::diagonal() const {
  const Element &element = batches.element;
  const int n = element.degree + 1;
  Table squares = {n, n};
  for (int i = 0; i < n; ++i)
    for (int k = 0; k < n; ++k)
      squares.entries[i][k] = std::pow(element.node_slopes.entries[k][i], 2);
  NodeArray entries(batches.size());
  for (int d = 0; d < element.dimension; ++d) {
    batches.add_along(d, squares, diffusion[d][d], entries);
    const std::size_t stride = std::size_t{n_lanes} * power(n, d);
    for (std::size_t line = 0; line < damping[d].size(); ++line)
      for (int k = 0; k < n; ++k)
        entries[line / stride * stride * n + line % stride + k * stride] +=
            damping[d][line] * std::pow(element.nodes_to_modes.entries[k][n - 1], 2);
  }
  return entries;
}

} // namespace adelm
