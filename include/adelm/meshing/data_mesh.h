#pragma once

#include <adelm/characteristics/context.h>
#include <adelm/meshing/directed_refinement.h>

namespace adelm {

/// Meshes for what is known of the data before anything is solved. All is collective.
class DataMesh {
public:
  DataMesh(Context &context, const MeshLimits &limits)
      : context(context), model(context.model), limits(limits) {}

  /// The planes of a box that the user has asked for.
  Cuts given_planes() const;
  /// Those, and the planes across which a field that stands still jumps or kinks within a span of
  /// time, or on which a point source lies. The span must be held.
  Cuts planes_of_data(Interval span, bool with_initial_value) const;

  /// The coarsest mesh whose nodes lie as close as NarrowScales assumes. A box gets at least
  /// `n_slabs` in each direction.
  SharedCells coarsest(const Point &n_slabs) const;

  /// Adds the planes, and refines until the nodes of a degree see the narrow features of the span.
  Refinement resolving(SharedCells mesh, const Cuts &planes, Interval span, bool with_initial_value,
                       int degree) const;

private:
  Context &context;
  const Model &model;
  const MeshLimits &limits;
};

} // namespace adelm
