#include <adelm/collocation/spectra.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace adelm {

namespace {

using Vector [[gnu::vector_size(sizeof(Lanes))]] = double;

ADELM_VECTORIZED void analyse(const Element &element, const int d, const double *line_weights,
                              const double *values, const int n_cells, CellSpectra *spectra) {
  with_line_length(element, [&]<int n>() {
    const int stride = power(n, d);
    Vector squares[n] = {}; // NOLINT(*-c-arrays): std::array drops the attribute.
    Vector bends[n] = {};   // NOLINT(*-c-arrays)
    Vector lean = {};
    std::array<double, n> per_gap = {};
    for (int i = 0; i + 1 < n; ++i)
      per_gap[i] = 1 / (element.nodes[i + 1] - element.nodes[i]);
    for (int block = 0; block < element.n_nodes; block += n * stride)
      for (int first = block; first < block + stride; ++first, ++line_weights) {
        const auto at = [&](const int i) -> const Lanes & {
          return *reinterpret_cast<const Lanes *>(values + n_lanes * (first + i * stride));
        };
        for (int i = 1; i + 1 < n; ++i) {
          const Vector bend =
              (at(i + 1) - at(i)) * per_gap[i] - (at(i) - at(i - 1)) * per_gap[i - 1];
          bends[i] += *line_weights * bend * bend;
        }
        Vector previous = {};
        for (int k = 0; k < n; ++k) {
          Vector mode = {};
          for (int i = 0; i < n; ++i)
            mode += element.nodes_to_modes.entries[i][k] * at(i);
          squares[k] += *line_weights * mode * mode;
          if (k == n - 1)
            lean += *line_weights * mode * previous;
          previous = mode;
        }
      }
    for (int lane = 0; lane < n_cells; ++lane) {
      for (int k = 0; k < n; ++k)
        spectra[lane][d].squares[k] = squares[k][lane];
      // The modes of a bump near one end lean too, but it does not bend most at the very end.
      const int end = lean[lane] < 0 ? 1 : n - 2;
      bool bends_most = true;
      for (int i = 1; i + 1 < n; ++i)
        bends_most = bends_most && !(bends[i][lane] > bends[end][lane]);
      spectra[lane][d].lean = bends_most ? lean[lane] : 0;
    }
  });
}

} // namespace

double Spectrum::above(const int degree) const {
  return std::accumulate(squares.begin() + degree + 1, squares.end(), 0.0);
}

// In pairs, since symmetry may empty every other mode.
double Spectrum::decay(const int degree) const {
  constexpr double tiny = 1e-300;
  const auto &e = squares;
  const int p = degree;
  return std::min(1.0, p >= 4
                           ? std::sqrt(std::sqrt((e[p] + e[p - 1]) / (e[p - 2] + e[p - 3] + tiny)))
                       : p == 3 ? std::sqrt((e[3] + e[2]) / (e[2] + e[1] + tiny))
                       : p == 2 ? std::sqrt(e[2] / (e[1] + tiny))
                                : 1);
}

std::vector<CellSpectra> spectra_of(const NodeBatches &batches, const NodeArray &values) {
  const Element &element = batches.element;
  std::vector<double> line_weights(element.n_nodes / (element.degree + 1));
  for (std::size_t line = 0; line < line_weights.size(); ++line)
    line_weights[line] = element.weight_of_node(static_cast<int>(line)) / element.node_weights[0];
  std::vector<CellSpectra> spectra(batches.space.n_cells());
  for (std::size_t batch = 0; batch < batches.n_batches; ++batch)
    for (int d = 0; d < element.dimension; ++d)
      analyse(element, d, line_weights.data(), &values[batch * batches.batch_size()],
              batches.n_cells_in(batch), &spectra[batch * n_lanes]);
  return spectra;
}

CellSpectra spectra_of(const Element &element, const std::array<int, 3> &counts,
                       const double *values) {
  static const Table same = {1, 1, {{{1}}}};
  const auto table = [&](const int d) { return counts[d] > 1 ? &element.nodes_to_modes : &same; };
  CellArray modes;
  transform(element.dimension, {table(0), table(1), table(2)}, values, modes);
  CellSpectra spectra;
  const double *mode = modes.data();
  for (int k = 0; k < counts[2]; ++k)
    for (int j = 0; j < counts[1]; ++j)
      for (int i = 0; i < counts[0]; ++i, ++mode) {
        spectra[0].squares[i] += *mode * *mode;
        spectra[1].squares[j] += *mode * *mode;
        spectra[2].squares[k] += *mode * *mode;
      }
  return spectra;
}

} // namespace adelm
