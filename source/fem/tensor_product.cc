#include <adelm/fem/tensor_product.h>

#include <adelm/parallel/simd.h>

namespace adelm {

namespace {

using Vector [[gnu::vector_size(sizeof(Lanes))]] = double;

template <int n_terms>
struct Sweep {
  std::array<const Table *, n_terms> tables;
  std::array<const double *, n_terms> in;
  int n_lines;
  double *out;
};

/// Each line writes whole vectors; the next line overwrites what was too much.
template <int n_in, int n_vectors, int n_terms>
void sweep_lines(const Sweep<n_terms> work) {
  const int n_out = work.tables[0]->n_out;
  Vector columns[n_terms][n_in][n_vectors]; // NOLINT(*-c-arrays): std::array drops the attribute.
  for (int term = 0; term < n_terms; ++term)
    for (int k = 0; k < n_in; ++k)
      for (int v = 0; v < n_vectors; ++v)
        columns[term][k][v] =
            *reinterpret_cast<const Lanes *>(&work.tables[term]->entries[k][v * n_lanes]);
  for (int line = 0; line < work.n_lines; ++line) {
    Vector sums[n_vectors] = {}; // NOLINT(*-c-arrays)
    for (int term = 0; term < n_terms; ++term)
      for (int k = 0; k < n_in; ++k) {
        const double value = work.in[term][k * work.n_lines + line];
        for (int v = 0; v < n_vectors; ++v)
          sums[v] =
              term + k == 0 ? value * columns[term][k][v] : sums[v] + value * columns[term][k][v];
      }
    for (int v = 0; v < n_vectors; ++v)
      *reinterpret_cast<Lanes *>(work.out + line * n_out + v * n_lanes) = sums[v];
  }
}

template <int n_terms, int n_in = most_points_per_line>
void dispatch(const Sweep<n_terms> &work) {
  if (work.tables[0]->n_in != n_in) {
    if constexpr (n_in > 1)
      dispatch<n_terms, n_in - 1>(work);
  } else if (work.tables[0]->n_out <= n_lanes) {
    sweep_lines<n_in, 1>(work);
  } else {
    sweep_lines<n_in, 2>(work);
  }
}

ADELM_VECTORIZED void run(const Sweep<1> &work) {
  dispatch(work);
}
ADELM_VECTORIZED void run(const Sweep<2> &work) {
  dispatch(work);
}

} // namespace

Table Table::transposed() const {
  Table result = {n_out, n_in};
  for (int i = 0; i < n_in; ++i)
    for (int j = 0; j < n_out; ++j)
      result.entries[j][i] = entries[i][j];
  return result;
}

Table Table::then(const Table &next) const {
  Table result = {n_in, next.n_out};
  for (int i = 0; i < n_in; ++i)
    for (int k = 0; k < n_out; ++k)
      for (int j = 0; j < next.n_out; ++j)
        result.entries[i][j] += entries[i][k] * next.entries[k][j];
  return result;
}

Table combination(const double a, const Table &first, const double b, const Table &second) {
  Table result = {first.n_in, first.n_out};
  for (int i = 0; i < first.n_in; ++i)
    for (int j = 0; j < first.n_out; ++j)
      result.entries[i][j] = a * first.entries[i][j] + b * second.entries[i][j];
  return result;
}

void sweep(const Table &table, const double *in, const int n_lines, CellArray &out) {
  run(Sweep<1>{{&table}, {in}, n_lines, out.data()});
}

void sweep(const Table &first, const double *first_in, const Table &second, const double *second_in,
           const int n_lines, CellArray &out) {
  run(Sweep<2>{{&first, &second}, {first_in, second_in}, n_lines, out.data()});
}

void transform(const int dimension, const std::array<const Table *, 3> &tables, const double *in,
               CellArray &out) {
  const auto &[x, y, z] = tables;
  std::array<CellArray, 2> between;
  if (dimension == 1) {
    sweep(*x, in, 1, out);
  } else if (dimension == 2) {
    sweep(*y, in, x->n_in, between[0]);
    sweep(*x, between[0].data(), y->n_out, out);
  } else {
    sweep(*z, in, y->n_in * x->n_in, between[0]);
    sweep(*y, between[0].data(), x->n_in * z->n_out, between[1]);
    sweep(*x, between[1].data(), z->n_out * y->n_out, out);
  }
}

} // namespace adelm
