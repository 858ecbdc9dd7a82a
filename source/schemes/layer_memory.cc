#include <adelm/schemes/layer_memory.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace adelm {

namespace {

/// A coefficient of the terms across the layer's face, over the mass.
double rate_of(const NodalEquation &equation, const NodeArray &array,
               const NodalBoundary::Layer &layer) {
  return array.empty() ? 0 : array[layer.place] / equation.masses[layer.place];
}

double diffusion_at(const NodalEquation &equation, const NodalBoundary::Layer &layer) {
  return rate_of(equation, equation.terms.diffusion[layer.face / 2][layer.face / 2], layer);
}

} // namespace

void LayerMemory::record(const NodalEquation &equation, const double elapsed,
                         const NodeArray &values) {
  for (Loss &loss : losses)
    loss.spread += elapsed * diffusion_at(equation, loss.layer);

  decltype(traces) present;
  for (const NodalBoundary::Layer &layer : equation.boundary.layers) {
    const std::tuple key = {layer.cell, layer.face, layer.place};
    Interval range = {layer.value, layer.value};
    if (const auto old = traces.find(key); old != traces.end()) {
      const double flow = rate_of(equation, equation.terms.convection[layer.face / 2], layer);
      const double kept = std::exp(-flow * flow * elapsed / (4 * diffusion_at(equation, layer)));
      const Trace &trace = old->second;
      range = {std::min(std::lerp(trace.layer.value, trace.range.lower, kept), layer.value),
               std::max(std::lerp(trace.layer.value, trace.range.upper, kept), layer.value)};
    }
    present.emplace(key, Trace{layer, values[layer.place], range});
  }
  for (const auto &[key, trace] : traces)
    if (!present.contains(key))
      losses.push_back({trace.layer, std::max(trace.range.upper - trace.inner_value,
                                              trace.inner_value - trace.range.lower)});
  traces = std::move(present);
}

double LayerMemory::lag_at(const std::size_t cell, const int face) const {
  double lag = 0;
  const auto end = traces.lower_bound({cell, face + 1, 0});
  for (auto entry = traces.lower_bound({cell, face, 0}); entry != end; ++entry) {
    const Trace &trace = entry->second;
    lag = std::max(
        {lag, trace.range.upper - trace.layer.value, trace.layer.value - trace.range.lower});
  }
  return lag;
}

} // namespace adelm
