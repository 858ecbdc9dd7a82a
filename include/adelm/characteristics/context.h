#pragma once

#include <adelm/characteristics/transport.h>
#include <adelm/fem/spaces.h>
#include <adelm/parallel/pulse.h>
#include <adelm/settings.h>

namespace adelm {

/// The problem, and the machinery that all steps of a run share. It holds no state of the run.
struct Context {
  /// Collective.
  Context(const Model &model, const Settings &settings, Timings &timings)
      : model(model), settings(settings), timings(timings), scales(model, settings),
        tracer(settings.tracer == Settings::Tracer::adaptive
                   ? make_adaptive_tracer(model, scales)
                   : make_volume_preserving_tracer(model, scales)),
        transport(model, *tracer, timings), spaces(model, timings) {}
  Context(const Context &) = delete;
  Context &operator=(const Context &) = delete;

  const Model &model;
  const Settings &settings;
  Timings &timings;
  const NarrowScales scales;
  const std::unique_ptr<Tracer> tracer;
  Transport transport;
  Spaces spaces;
  /// Being watched changes nothing else.
  mutable Pulse pulse;
};

} // namespace adelm
