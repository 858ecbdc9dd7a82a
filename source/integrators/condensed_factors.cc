#include <adelm/integrators/condensed_factors.h>

#include <algorithm>
#include <numeric>

namespace adelm {

namespace {

using Vector [[gnu::vector_size(sizeof(Lanes))]] = double;
using BatchArray = std::array<double, std::size_t{n_lanes} * power(highest_degree + 1, 3)>;

/// Gauss-Jordan steps on the first rows and columns turn [A B; C D] into
/// [A⁻¹, −A⁻¹B; C A⁻¹, D − C A⁻¹B].
ADELM_VECTORIZED void exchange_steps(const int n, const int n_steps, double *entries) {
  Lanes *const matrix = reinterpret_cast<Lanes *>(entries);
  for (int k = 0; k < n_steps; ++k) {
    Lanes *const pivot_row = matrix + k * n;
    const Vector inverse = 1 / pivot_row[k];
    for (int j = 0; j < n; ++j)
      pivot_row[j] *= -inverse;
    pivot_row[k] = inverse;
    for (int i = 0; i < n; ++i) {
      Lanes *const row = matrix + i * n;
      const Vector factor = row[k];
      if (i == k || (factor[0] == 0 && factor[1] == 0 && factor[2] == 0 && factor[3] == 0))
        continue;
      row[k] = Vector{};
      for (int j = 0; j < n; ++j)
        row[j] += factor * pivot_row[j];
    }
  }
}

ADELM_VECTORIZED void multiply_rows(const int n_rows, const int n_columns, const double *entries,
                                    const double *in, double *out) {
  const Lanes *row = reinterpret_cast<const Lanes *>(entries);
  const Lanes *const x = reinterpret_cast<const Lanes *>(in);
  for (int i = 0; i < n_rows; ++i, row += n_columns) {
    Vector even = {};
    Vector odd = {};
    for (int j = 0; j + 1 < n_columns; j += 2) {
      even += row[j] * x[j];
      odd += row[j + 1] * x[j + 1];
    }
    if (n_columns % 2 == 1)
      even += row[n_columns - 1] * x[n_columns - 1];
    reinterpret_cast<Lanes *>(out)[i] = even + odd;
  }
}

} // namespace

double CondensedFactors::n_nodes_on_faces(const Space &space) {
  return static_cast<double>(space.numbering.n_unknowns -
                             space.mesh->n_global_cells() *
                                 power(space.element.degree - 1, space.element.dimension));
}

CondensedFactors::CondensedFactors(const ShiftedSystem &system)
    : batches(system.equation.batches), order(batches.element.n_nodes),
      sums(system.space.zero_vector()) {
  const Element &element = batches.element;
  const Space &space = system.space;
  const int n = element.n_nodes;
  std::iota(order.begin(), order.end(), 0);
  const auto is_inner = [&](int node) {
    for (int d = 0; d < element.dimension; ++d, node /= element.degree + 1)
      if (node % (element.degree + 1) % element.degree == 0)
        return false;
    return true;
  };
  n_inner =
      static_cast<int>(std::stable_partition(order.begin(), order.end(), is_inner) - order.begin());
  inner_values.resize(batches.n_batches * n_lanes * n_inner);

  NodeVector diagonal = system.equation.diagonal;
  for (std::int32_t node = 0; node < space.numbering.n_owned; ++node)
    diagonal[node] =
        system.of_matrix() * diagonal[node] + system.of_mass() * system.equation.mass[node];

  const std::vector<bool> is_unknown = system.unknowns();
  for (std::int32_t node = 0; node < space.numbering.n_local; ++node)
    if (!is_unknown[node])
      known_nodes.push_back(node);

  std::vector<DenseBlock> blocks;
  blocks.reserve(space.n_cells());
  factors.reserve(batches.n_batches * n_lanes * n_inner * (2 * n - n_inner));
  std::vector<double> matrix(std::size_t{n_lanes} * n * n);
  for (std::size_t batch = 0; batch < batches.n_batches; ++batch) {
    eliminate(system, diagonal, batch, matrix);
    for (int lane = 0; lane < batches.n_cells_in(batch); ++lane)
      blocks.push_back(block_of(batch * n_lanes + lane, matrix, is_unknown));
  }
  faces.emplace(space, std::move(blocks), diagonal);
}

void CondensedFactors::eliminate(const ShiftedSystem &system, const NodeVector &diagonal,
                                 const std::size_t batch, std::vector<double> &matrix) {
  const int n = batches.element.n_nodes;
  const auto entry = [&](const int i, const int j) {
    return &matrix[std::size_t{n_lanes} * (i * n + j)];
  };
  const std::int32_t *nodes = &batches.nodes[batch * batches.batch_size()];
  alignas(sizeof(Lanes)) BatchArray unit;
  alignas(sizeof(Lanes)) BatchArray column;
  std::fill_n(unit.begin(), n_lanes * n, 0.0);
  for (int j = 0; j < n; ++j) {
    std::fill_n(&unit[n_lanes * order[j]], n_lanes, system.of_matrix());
    system.equation.terms.multiply(batch, unit.data(), column.data());
    std::fill_n(&unit[n_lanes * order[j]], n_lanes, 0.0);
    for (int i = 0; i < n; ++i)
      std::copy_n(&column[n_lanes * order[i]], n_lanes, entry(i, j));
    for (int lane = 0; j < n_inner && lane < n_lanes; ++lane)
      entry(j, j)[lane] += diagonal[nodes[n_lanes * order[j] + lane]];
  }
  exchange_steps(n, n_inner, matrix.data());
  for (int i = 0; i < n; ++i)
    factors.insert(factors.end(), entry(i, 0), entry(i, 0) + n_lanes * n_inner);
  for (int i = 0; i < n_inner; ++i)
    factors.insert(factors.end(), entry(i, n_inner), entry(i, 0) + n_lanes * n);
}

DenseBlock CondensedFactors::block_of(const std::size_t cell, const std::vector<double> &matrix,
                                      const std::vector<bool> &is_unknown) const {
  const int n = batches.element.n_nodes;
  // The cell's nodes on its faces, as combinations of distinct unknowns.
  std::vector<std::int32_t> unknowns;
  std::vector<MatrixEntry> weights;
  unknowns.reserve(n);
  weights.reserve(n);
  for (int i = n_inner; i < n; ++i) {
    const NodeNumbering::Master itself = {batches.space.nodes(cell)[order[i]], 1};
    const auto masters = batches.space.numbering.masters(itself.node);
    for (const auto &[node, weight] : masters.empty() ? std::span(&itself, 1) : masters) {
      if (!is_unknown[node])
        continue;
      const auto place = std::ranges::find(unknowns, node) - unknowns.begin();
      if (place == std::ssize(unknowns))
        unknowns.push_back(node);
      weights.push_back({i, static_cast<std::int32_t>(place), weight});
    }
  }
  DenseBlock block(std::move(unknowns));
  for (const auto &[i, row, of_row] : weights) {
    const double *const entries = &matrix[std::size_t{n_lanes} * i * n + cell % n_lanes];
    for (double *const sums = block.row(row); const auto &[j, column, of_column] : weights)
      sums[column] += of_row * of_column * entries[n_lanes * j];
  }
  return block;
}

void CondensedFactors::solve(const double *right_hand_side, double *result) const {
  const NodeNumbering &numbering = batches.space.numbering;
  const int n = batches.element.n_nodes;
  const int n_outer = n - n_inner;
  const std::size_t per_batch = std::size_t{n_lanes} * n_inner * (n + n_outer);
  alignas(sizeof(Lanes)) BatchArray in;
  alignas(sizeof(Lanes)) BatchArray out;
  const auto node_of = [&](const std::size_t batch, const int i, const int lane) {
    return batches.nodes[batch * batches.batch_size() + n_lanes * order[i] + lane];
  };

  std::ranges::fill(sums, 0);
  for (std::size_t batch = 0; n_inner > 0 && batch < batches.n_batches; ++batch) {
    for (int i = 0; i < n_inner; ++i)
      for (int lane = 0; lane < n_lanes; ++lane)
        in[n_lanes * i + lane] = right_hand_side[node_of(batch, i, lane)];
    multiply_rows(n, n_inner, &factors[batch * per_batch], in.data(), out.data());
    std::copy_n(out.begin(), n_lanes * n_inner, &inner_values[batch * n_lanes * n_inner]);
    for (int lane = 0, count = batches.n_cells_in(batch); lane < count; ++lane)
      for (int i = n_inner; i < n; ++i)
        sums[node_of(batch, i, lane)] -= out[n_lanes * i + lane];
  }
  numbering.condense(sums);
  for (std::int32_t node = 0; node < numbering.n_owned; ++node)
    sums[node] += right_hand_side[node];
  for (const std::int32_t node : known_nodes)
    sums[node] = 0;

  faces->apply(sums);
  numbering.resolve(sums);
  for (std::size_t batch = 0; n_inner > 0 && batch < batches.n_batches; ++batch) {
    for (int i = 0; i < n_outer; ++i)
      for (int lane = 0; lane < n_lanes; ++lane)
        in[n_lanes * i + lane] = sums[node_of(batch, n_inner + i, lane)];
    multiply_rows(n_inner, n_outer,
                  &factors[batch * per_batch + std::size_t{n_lanes} * n_inner * n], in.data(),
                  out.data());
    const double *first = &inner_values[batch * n_lanes * n_inner];
    for (int i = 0; i < n_inner; ++i)
      for (int lane = 0; lane < n_lanes; ++lane)
        sums[node_of(batch, i, lane)] = first[n_lanes * i + lane] + out[n_lanes * i + lane];
  }
  for (const std::int32_t node : known_nodes)
    sums[node] = 0;
  std::copy_n(sums.begin(), numbering.n_owned, result);
}

} // namespace adelm
