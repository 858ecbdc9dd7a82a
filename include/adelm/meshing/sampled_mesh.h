#pragma once

#include <adelm/characteristics/sampler.h>
#include <adelm/mesh/cell_list.h>

#include <memory>
#include <vector>

namespace adelm {

/// A mesh with the samples of one step. When it changes, the cells that stay keep their samples,
/// also if they move to another rank, so no path is traced twice.
class SampledMesh {
public:
  explicit SampledMesh(SharedCells cells);

  /// Collective. Goes over to another mesh of the domain. On other trees, no samples stay.
  void change_to(SharedCells next);
  /// Collective. Samples the cells that are new, and refines their quadrature as the plan asks.
  void complete(Sampler &sampler);

  SharedCells list;
  /// For each cell.
  std::vector<CellSamples> samples;
};

} // namespace adelm
