#pragma once

#include <adelm/fem/sampler.h>
#include <adelm/mesh/forest.h>

#include <memory>
#include <vector>

namespace adelm {

/// A forest with the samples of one step. When it changes, the cells that stay keep their samples,
/// also if they move to another rank, so no path is traced twice.
class SampledMesh {
public:
  explicit SampledMesh(std::shared_ptr<const Forest> forest);

  /// Collective. Goes over to another forest on the same domain.
  void change_to(std::shared_ptr<const Forest> next);
  /// Collective. Samples the cells that are new, and refines their quadrature as the plan asks.
  void complete(Sampler &sampler);

  std::shared_ptr<const Forest> forest;
  /// For each cell; n_points is zero until it is sampled.
  std::vector<CellSamples> samples;
};

} // namespace adelm
