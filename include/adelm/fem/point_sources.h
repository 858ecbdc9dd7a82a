#pragma once

#include <adelm/fem/space.h>

namespace adelm {

/// The point sources of a model, in the cells of this rank.
class PointSources {
public:
  explicit PointSources(const Space &space);

  /// Adds each rate times the basis functions at its point; finish with Space::sum(). Throws
  /// InputError.
  void add(double time, NodeVector &load) const;

private:
  struct Placed {
    const PointRate *source;
    std::size_t cell;
    std::vector<double> basis;
  };

  const Space &space;
  std::vector<Placed> placed;
};

} // namespace adelm
