#pragma once

#include <adelm/features/features.h>
#include <adelm/problem/model.h>
#include <adelm/settings.h>

#include <limits>
#include <vector>

namespace adelm {

/// How far apart samples may lie, as a step function of time.
class SamplingSchedule {
public:
  struct Limit {
    double length = std::numeric_limits<double>::infinity();
    double duration = std::numeric_limits<double>::infinity();
    bool operator==(const Limit &) const = default;
  };

  SamplingSchedule() = default;
  SamplingSchedule(const std::vector<Feature> &features, Limit everywhere);

  Limit at(double time) const;
  /// The times strictly inside a span at which the limit changes, ascending.
  std::vector<double> changes(Interval span) const;

private:
  std::vector<double> breaks;
  /// One more than there are breaks.
  std::vector<Limit> limits = std::vector<Limit>(1);
};

/// Something narrow that a mesh must resolve where it stands.
struct NarrowPlace {
  Point position;
  /// Samples this far apart see it, along each axis.
  Point widths;
  Interval lifetime;
};

/// What is narrow or brief in the data of a problem, so that no mesh or step passes over it.
struct NarrowScales {
  NarrowScales() = default;
  /// Collective.
  explicit NarrowScales(const Model &model, const Settings &settings = {});

  /// A flat box is searched as if it were a cube. The width of a feature along an axis is
  /// Feature::width times this.
  Point stretch = {1, 1, 1};

  std::vector<Feature> of_initial_value;
  /// Features whose mark on the solution is carried off by the flow.
  std::vector<Feature> carried;
  /// Features that act through diffusion, and need a fine mesh where they stand.
  std::vector<Feature> fixed;

  /// For a frame in which the mesh stands still: of the initial value, and of all other fields.
  std::vector<NarrowPlace> initial_places;
  std::vector<NarrowPlace> places;
  /// The times at which a path could cross something narrow in source, reaction, diffusivity or
  /// capacity.
  SamplingSchedule of_obstacles;

  /// For the substeps of the tracer.
  SamplingSchedule along_paths;
  /// For the steps of a problem with diffusion.
  SamplingSchedule of_steps;
  /// True if something along paths is narrower than the tracer will follow.
  bool too_narrow = false;

  /// A rough size of the values that source and boundary can bring in over the whole run.
  double forcing = 0;
  /// See possible_growth().
  double growth = 1;
};

} // namespace adelm
