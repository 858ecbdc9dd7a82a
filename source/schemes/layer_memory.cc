#include <adelm/schemes/layer_memory.h>

#include <algorithm>
#include <cmath>

namespace adelm {

void LayerMemory::record(const NodalEquation &equation, const double time) {
  if (equation.model.boundary_value.traits.steady)
    return;
  for (const NodalBoundary::Layer &layer : equation.boundary.layers) {
    const int d = layer.face / 2;
    const double rate =
        std::pow(equation.terms.convection[d][layer.place], 2) /
        (4 * equation.terms.diffusion[d][d][layer.place] * equation.masses[layer.place]);
    const Trace fresh = {time, layer.value, {layer.value, layer.value}};
    Trace &trace = traces.try_emplace({layer.cell, layer.face, layer.place}, fresh).first->second;
    const double kept = time > trace.time ? std::exp(-rate * (time - trace.time)) : 1;
    trace = {time,
             layer.value,
             {std::min(std::lerp(trace.value, trace.range.lower, kept), layer.value),
              std::max(std::lerp(trace.value, trace.range.upper, kept), layer.value)}};
  }
}

double LayerMemory::lag_at(const std::size_t cell, const int face) const {
  double lag = 0;
  const auto end = traces.lower_bound({cell, face + 1, 0});
  for (auto entry = traces.lower_bound({cell, face, 0}); entry != end; ++entry) {
    const Trace &trace = entry->second;
    lag = std::max({lag, trace.range.upper - trace.value, trace.value - trace.range.lower});
  }
  return lag;
}

} // namespace adelm
