#include <adelm/characteristics/sampler.h>

#include <adelm/characteristics/patch_quadrature.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace adelm {

namespace {

void clear(const std::vector<std::vector<double> *> &channels, const std::size_t first,
           const int n) {
  for (std::vector<double> *channel : channels)
    std::fill_n(&(*channel)[first], n, 0.0);
}

} // namespace

// Diffusion that damps the shortest waves faster than quadrature lets them grow needs no help.
bool Sampler::needs_split(const CellSamples &samples) const {
  const double wave_number = std::numbers::pi * element.degree / samples.size.longest_side;
  return plan.splits_at_kinks && samples.fit.square > 0 &&
         samples.diffusion.least * wave_number * wave_number < 0.2 * formula.rate;
}

void Sampler::refine_quadrature(const std::span<CellSamples> cells) {
  std::vector<Job> jobs;
  for (CellSamples &samples : cells)
    if (!samples.is_finished && needs_split(samples))
      jobs.push_back({&samples});
  carry(jobs, [&](const std::span<const Job> batch, Transported &plain) {
    Transported improved = std::move(plain);
    split_at_kinks(batch, improved);
    fill(batch, improved);
  });
}

// The faces of the old cells are taken to lie on the lattice of the new cell, moved with its
// centre.
void Sampler::split_at_kinks(const std::span<const Job> batch, Transported &improved) {
  const int dimension = element.dimension;
  const std::vector<std::vector<double> *> channels = improved.channels();
  const std::size_t n_levels = plan.task.levels.size();
  for (std::size_t level = 0; level < n_levels; ++level) {
    if (plan.task.levels[level].snapshot == nullptr)
      continue;
    std::vector<std::vector<double> *> results = {channels[level]};
    if (level == 0)
      results.insert(results.end(), channels.begin() + std::ssize(improved.values), channels.end());

    std::vector<Patch> patches;
    const PointList &feet = improved.paths.stops[level].feet;
    for (std::size_t c = 0; c < batch.size(); ++c) {
      const CellSamples &samples = *batch[c].samples;
      if (!needs_split(samples))
        continue;
      Point shift = {};
      for (int d = 0; d < dimension; ++d)
        for (int i = 0; i < element.n_points; ++i)
          shift[d] +=
              element.weights[i] * (points.x[d][c * stride + i] - feet.x[d][c * stride + i]);
      Point cut = map.to_unit_cube(samples.cell, shift);
      for (double &x : cut)
        x = std::abs(x - std::round(x)) < 1e-9 ? 0 : x - std::floor(x);
      if (cut != Point{}) {
        Patch{samples.cell, c * stride}.divide(dimension, cut, patches);
        clear(results, c * stride, element.n_points);
      }
    }
    Transport::Task task = plan.task;
    task.levels = {plan.task.levels[level]};
    task.carry_errors = task.carry_errors && level == 0;
    integrate_patches(context, map, element, task, patches, results);
  }
}

} // namespace adelm
