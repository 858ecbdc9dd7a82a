#include <adelm/linear/dense_block.h>

#include <algorithm>
#include <array>
#include <cassert>

namespace adelm {

namespace {

using Vector [[gnu::vector_size(sizeof(Lanes))]] = double;
using Values = std::array<double, BlockElimination::most_nodes>;

Lanes &lanes(double *first) {
  return *reinterpret_cast<Lanes *>(first);
}

const Lanes &lanes(const double *first) {
  return *reinterpret_cast<const Lanes *>(first);
}

/// Gauss-Jordan steps turn the rows [A B] into [A⁻¹, −A⁻¹B].
ADELM_VECTORIZED void invert_rows(const std::size_t n_rows, const std::size_t stride,
                                  double *matrix) {
  for (std::size_t k = 0; k < n_rows; ++k) {
    double *const pivot_row = matrix + k * stride;
    const double inverse = 1 / pivot_row[k];
    for (std::size_t j = 0; j < stride; j += n_lanes)
      lanes(pivot_row + j) *= -inverse;
    pivot_row[k] = inverse;
    for (std::size_t i = 0; i < n_rows; ++i) {
      double *const row = matrix + i * stride;
      const double factor = row[k];
      if (i == k)
        continue;
      for (std::size_t j = 0; j < stride; j += n_lanes)
        lanes(row + j) += factor * lanes(pivot_row + j);
      row[k] = factor * inverse;
    }
  }
}

/// D + C W, where W stands in the place of B.
ADELM_VECTORIZED void find_complement(const std::size_t n_inner, const std::size_t n_outer,
                                      const double *matrix, double *result) {
  const std::size_t first = padded_to_lanes(n_inner);
  const std::size_t stride = first + n_outer;
  for (std::size_t i = 0; i < n_outer; i += n_lanes) {
    const double *const rows = matrix + (first + i) * stride;
    for (std::size_t j = 0; j < n_outer; j += n_lanes) {
      Vector sums[n_lanes]; // NOLINT(*-c-arrays): std::array drops the attribute.
      for (std::size_t r = 0; r < n_lanes; ++r)
        sums[r] = lanes(rows + r * stride + first + j);
      for (std::size_t k = 0; k < n_inner; ++k)
        for (std::size_t r = 0; r < n_lanes; ++r)
          sums[r] += rows[r * stride + k] * lanes(matrix + k * stride + first + j);
      for (std::size_t r = 0; r < n_lanes; ++r)
        lanes(result + (i + r) * n_outer + j) = sums[r];
    }
  }
}

double product(const std::size_t n, const double *row, const double *values) {
  Vector sum = {};
  for (std::size_t j = 0; j < n; j += n_lanes)
    sum += lanes(row + j) * lanes(values + j);
  return (sum[0] + sum[1]) + (sum[2] + sum[3]);
}

std::size_t gather(const std::span<const std::int32_t> nodes, const double *values, Values &own) {
  const std::size_t n = padded_to_lanes(nodes.size());
  if (n > 0)
    lanes(&own[n - n_lanes]) = Vector{};
  for (std::size_t i = 0; i < nodes.size(); ++i)
    own[i] = values[nodes[i]];
  return n;
}

ADELM_VECTORIZED void substitute_forward(const std::span<const std::int32_t> inner,
                                         const std::span<const std::int32_t> outer,
                                         const double *row, double *values) {
  alignas(sizeof(Lanes)) Values given;
  alignas(sizeof(Lanes)) Values others;
  const std::size_t n_inner = gather(inner, values, given);
  const std::size_t n_outer = gather(outer, values, others);
  for (const std::int32_t node : inner) {
    const double value = values[node] = product(n_inner, row, given.data());
    for (std::size_t j = 0; j < n_outer; j += n_lanes)
      lanes(&others[j]) -= value * lanes(row + n_inner + j);
    row += n_inner + n_outer;
  }
  for (std::size_t i = 0; i < outer.size(); ++i)
    values[outer[i]] = others[i];
}

ADELM_VECTORIZED void substitute_backward(const std::span<const std::int32_t> inner,
                                          const std::span<const std::int32_t> outer,
                                          const double *row, double *values) {
  alignas(sizeof(Lanes)) Values others;
  const std::size_t n_outer = gather(outer, values, others);
  for (const std::int32_t node : inner) {
    values[node] += product(n_outer, row, others.data());
    row += n_outer;
  }
}

} // namespace

BlockElimination::BlockElimination(std::vector<std::int32_t> given, const std::span<double> matrix,
                                   DenseBlock &rest)
    : inner(std::move(given)), outer(rest.nodes) {
  const std::size_t first = padded_to_lanes(inner.size());
  const std::size_t stride = first + rest.stride;
  assert(matrix.size() == stride * stride && std::max(first, rest.stride) <= most_nodes);
  invert_rows(inner.size(), stride, matrix.data());
  find_complement(inner.size(), rest.stride, matrix.data(), rest.entries.data());
  forward_rows.resize(inner.size() * stride);
  backward_rows.reserve(inner.size() * rest.stride);
  for (std::size_t k = 0; k < inner.size(); ++k) {
    const double *const row = &matrix[k * stride];
    std::copy_n(row, first, &forward_rows[k * stride]);
    for (std::size_t i = first; i < stride; ++i)
      forward_rows[k * stride + i] = matrix[i * stride + k];
    backward_rows.insert(backward_rows.end(), row + first, row + stride);
  }
}

void BlockElimination::forward(NodeVector &values) const {
  substitute_forward(inner, outer, forward_rows.data(), values.data());
}

void BlockElimination::backward(NodeVector &values) const {
  substitute_backward(inner, outer, backward_rows.data(), values.data());
}

} // namespace adelm
