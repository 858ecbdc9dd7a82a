#pragma once

#include <adelm/characteristics/cell_samples.h>
#include <adelm/characteristics/context.h>
#include <adelm/characteristics/step_plan.h>

#include <span>
#include <vector>

namespace adelm {

/// A place where something narrow may lie, and the volume for which it stands.
struct Probe {
  /// In the unit cube of a cell.
  Point xi;
  double volume;
};

/// Finds the right-hand side of a step, cell by cell. It needs no numbering of unknowns, so a mesh
/// can be built from its findings before anything is solved.
class Sampler {
public:
  struct Job {
    /// With `cell` set.
    CellSamples *samples;
    std::vector<Probe> probes = {};
  };

  /// For cells in the trees of a geometry.
  Sampler(Context &context, StepPlan plan, std::shared_ptr<const Geometry> geometry);

  /// Collective.
  void sample(std::span<const Job> jobs);
  /// Collective. For sampled cells that will stay: the finer quadrature that the plan calls for.
  void refine_quadrature(std::span<CellSamples> cells);
  /// Collective. Measures the tracing error of the cells that are not finished.
  void check_paths(std::span<CellSamples> cells);

  /// Collective. Of the paths sampled so far.
  double mean_substeps() const;

  const StepPlan plan;
  const std::shared_ptr<const Geometry> geometry;
  const CellMap map;

private:
  /// Transports the points and corners of each cell, then all probes. Calls `use` for each batch.
  void carry(std::span<const Job> jobs,
             const std::function<void(std::span<const Job>, Transported &)> &use);
  void describe(std::span<const Job> batch) const;
  void judge(std::span<const Job> batch, const Transported &transported) const;
  void fill(std::span<const Job> batch, const Transported &transported) const;
  void fill_entered(CellSamples &samples, int point, const Paths::End &end,
                    const Transported &transported) const;
  bool needs_split(const CellSamples &samples) const;
  void split_at_kinks(std::span<const Job> batch, Transported &improved);

  Context &context;
  const Element &element;
  const BackwardDifferences formula;
  const std::size_t stride;
  PointList points;
  std::vector<double> scales;
  std::size_t n_paths = 0;
  std::size_t n_substeps = 0;
};

} // namespace adelm
