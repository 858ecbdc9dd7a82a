#pragma once

#include <adelm/characteristics/transport.h>
#include <adelm/fem/cell_map.h>
#include <adelm/parallel/timings.h>
#include <adelm/settings.h>

#include <memory>

namespace adelm {

/// What all steps of a run have in common.
struct Context {
  /// Collective.
  Context(const Model &model, const Settings &settings, Timings &timings)
      : model(model), settings(settings), timings(timings), map(model), scales(model, settings),
        tracer(settings.tracer == Settings::Tracer::adaptive
                   ? make_adaptive_tracer(model, scales)
                   : make_volume_preserving_tracer(model, scales)),
        transport(model, *tracer, timings) {}
  Context(const Context &) = delete;
  Context &operator=(const Context &) = delete;

  const Model &model;
  const Settings &settings;
  Timings &timings;
  const CellMap map;
  const NarrowScales scales;
  const std::unique_ptr<Tracer> tracer;
  Transport transport;
};

} // namespace adelm
