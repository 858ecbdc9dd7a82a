#pragma once

#include <adelm/characteristics/tracer.h>
#include <adelm/conservation/cubature.h>
#include <adelm/fem/snapshot.h>

#include <span>
#include <vector>

namespace adelm {

/// A hint for each feature in each span between `times` in which it lives.
std::vector<Hint> hints_of(const Model &model, const Point &stretch,
                           std::span<const Feature> features, std::span<const double> times);

/// Finds where narrow material goes within a step, by following its peaks.
class PeakPaths {
public:
  /// Collective. Follows the extremes of the old solution's cells whose variation holds more mass
  /// than `negligible`, and the peaks of what is added later, which all ranks know.
  PeakPaths(const Model &model, Tracer &tracer, Interval span, const Snapshot &old,
            double negligible, std::span<const Hint> added);

  /// Collective. Where they leave the domain.
  std::vector<Hint> exits() const;

private:
  void add_cells(const Snapshot &old, double time, double negligible);

  const Model &model;
  std::vector<Hint> peaks;
  Paths paths;
};

} // namespace adelm
