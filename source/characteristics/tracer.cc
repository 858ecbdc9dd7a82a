#include <adelm/characteristics/tracer.h>

namespace adelm {

void Paths::reset(const std::size_t n_stops, const std::size_t n, const int dimension,
                  const int n_components) {
  stops.resize(n_stops);
  for (Stop &stop : stops) {
    stop.feet.resize(n);
    stop.decay.resize(n_components > dimension ? n : 0);
    stop.source.resize(n_components > dimension + 1 ? n : 0);
  }
  ends.clear();
  slid.clear();
  n_substeps = 0;
}

double *Paths::component(const std::size_t stop, const int dimension, const int c) {
  Stop &arrays = stops[stop];
  return (c < dimension ? arrays.feet.x[c] : c == dimension ? arrays.decay : arrays.source).data();
}

} // namespace adelm
