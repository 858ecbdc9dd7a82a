#include <adelm/data/cell_values.h>

#include <adelm/parallel/simd.h>

#include <cstring>

namespace adelm {
namespace {

using Pair [[gnu::vector_size(2 * sizeof(double))]] = double;

/// A Value is one component, or two neighbouring ones. The nodes count in values.
template <int n_parts, bool steady, typename Value>
void interpolate_component(const int *nodes, const CellPlaces &places, const TimeBatch &times,
                           const std::size_t component, double *__restrict first,
                           double *__restrict second) {
  for (std::size_t i = 0; i < times.size; ++i) {
    const int *corner = nodes + (n_parts + 1) * (n_parts + 1) * places.cells[i];
    double along = places.xi[0][i], across = places.xi[1][i];
    if constexpr (n_parts == 2) {
      const int column = along > 0.5, row = across > 0.5;
      corner += 3 * row + column;
      along = 2 * along - column;
      across = 2 * across - row;
    }
    const auto at = [&](const int k) {
      Value value;
      std::memcpy(&value, times.records[0][i] + corner[k] + component, sizeof value);
      if constexpr (!steady) {
        Value later;
        std::memcpy(&later, times.records[1][i] + corner[k] + component, sizeof later);
        value += times.fractions[i] * (later - value);
      }
      return value;
    };
    const Value a = at(0), c = at(n_parts + 1);
    const Value below = a + along * (at(1) - a), above = c + along * (at(n_parts + 2) - c);
    const Value value = below + across * (above - below);
    if constexpr (std::is_same_v<Value, Pair>) {
      first[i] = value[0];
      second[i] = value[1];
    } else
      first[i] = value;
  }
}

template <int n_parts, bool steady>
void interpolate_components(const int *nodes, const CellPlaces &places, const TimeBatch &times,
                            const std::span<double *const> values, const std::size_t start) {
  std::size_t c = 0;
  for (; c + 1 < values.size(); c += 2)
    interpolate_component<n_parts, steady, Pair>(nodes, places, times, c, values[c] + start,
                                                 values[c + 1] + start);
  if (c < values.size())
    interpolate_component<n_parts, steady, double>(nodes, places, times, c, values[c] + start,
                                                   nullptr);
}

ADELM_VECTORIZED void interpolate_vectorized(const DataCells &cells, const CellPlaces &places,
                                             const TimeBatch &times,
                                             const std::span<double *const> values,
                                             const std::size_t start) {
  const int *const nodes = cells.nodes.data();
  if (cells.n_parts == 1)
    times.is_steady ? interpolate_components<1, true>(nodes, places, times, values, start)
                    : interpolate_components<1, false>(nodes, places, times, values, start);
  else
    times.is_steady ? interpolate_components<2, true>(nodes, places, times, values, start)
                    : interpolate_components<2, false>(nodes, places, times, values, start);
}

} // namespace

void interpolate(const DataCells &cells, const CellPlaces &places, const TimeBatch &times,
                 const std::span<double *const> values, const std::size_t start) {
  interpolate_vectorized(cells, places, times, values, start);
}

} // namespace adelm
