#include <adelm/characteristics/sampler.h>

#include <adelm/parallel/batches.h>
#include <adelm/parallel/collective.h>
#include <adelm/parallel/simd.h>
#include <adelm/problem/diffusivity.h>

#include <algorithm>
#include <cmath>

namespace adelm {

namespace {

/// Probes gather where the function is roughest, so this multiple of the tail is no news.
constexpr double expected_mismatch = 4;
/// As a share of the step. Two values of nearly the same age would magnify their errors.
constexpr double least_age_gap = 0.25;
/// In the units of Pulse.
constexpr double work_of_substep = 20;

ADELM_VECTORIZED void add_multiple(const double factor, const double *values, const int n,
                                   double *sums) {
  for (int i = 0; i < n; ++i)
    sums[i] += factor * values[i];
}

double mean(const Element &element, const std::vector<double> &values, const std::size_t first) {
  double sum = 0;
  for (int i = 0; !values.empty() && i < element.n_points; ++i)
    sum += element.weights[i] * values[first + i];
  return std::max(sum, 0.0);
}

double interpolate(const Element &element, const double *values, const Point &xi) {
  std::array<Table, 3> tables;
  for (int d = 0; d < element.dimension; ++d)
    tables[d] = interpolation(element.points, {&xi[d], 1});
  CellArray result;
  transform(element.dimension, {&tables[0], &tables[1], &tables[2]}, values, result);
  return result[0];
}

/// Two points, away from each other and from any line of symmetry.
int checked_point(const Element &element, const int which) {
  const int n = element.degree + 2;
  const std::array<int, 3> index =
      which == 0 ? std::array{1, n - 1, n / 2} : std::array{n - 1, n / 2, 0};
  return (index[0] + n * index[1] + n * n * index[2]) % element.n_points;
}

} // namespace

Sampler::Sampler(Context &context, StepPlan step_plan, std::shared_ptr<const Geometry> trees)
    : plan(std::move(step_plan)), geometry(std::move(trees)), map(context.model, *geometry),
      context(context), element(*plan.element), formula(plan.formula()),
      stride(element.n_points + element.n_corners) {}

void Sampler::carry(const std::span<const Job> jobs,
                    const std::function<void(std::span<const Job>, Transported &)> &use) {
  const Timings::Scope scope(context.timings, "right-hand side");
  const Grid inner(element.dimension, element.points);
  const Grid corners(element.dimension, element.corners);
  const auto carry_batch = [&](const std::size_t first, const std::size_t count) {
    const std::span<const Job> batch = jobs.subspan(first, count);
    points.resize(0);
    scales.clear();
    for (const Job &job : batch) {
      map.append_points(job.samples->cell, inner, points);
      map.append_points(job.samples->cell, corners, points);
      scales.resize(points.size(), map.share(job.samples->cell));
    }
    for (const Job &job : batch)
      for (const Probe &probe : job.probes) {
        points.push_back(map.point(job.samples->cell, probe.xi));
        scales.push_back(map.share(job.samples->cell));
      }
    Transported &transported = context.transport.carry(plan.task, points, scales);
    const auto work = static_cast<double>(points.size() + transported.paths.n_substeps);
    use(batch, transported);
    context.pulse.beat("tracing", work_of_substep * global_sum(context.model.communicator, work));
  };
  in_batches(context.model.communicator, jobs.size(), stride, carry_batch);
}

void Sampler::sample(const std::span<const Job> jobs) {
  carry(jobs, [&](const std::span<const Job> batch, const Transported &transported) {
    n_paths += points.size();
    n_substeps += transported.paths.n_substeps;
    collectively(context.model.communicator, [&] {
      describe(batch);
      judge(batch, transported);
      fill(batch, transported);
    });
  });
}

double Sampler::mean_substeps() const {
  std::array<double, 2> counts = {static_cast<double>(n_substeps), static_cast<double>(n_paths)};
  global_sum(context.model.communicator, counts);
  return counts[0] / counts[1];
}

void Sampler::describe(const std::span<const Job> batch) const {
  const Model &model = context.model;
  const bool diffuses = model.has_diffusion() && plan.step() > 0 && !batch.empty();
  const bool uniform = model.diffusivity.traits.uniform;
  std::optional<Diffusivity> values;
  if (diffuses)
    values.emplace(model, Points{uniform ? 1 : points.size(), points.read(), plan.task.time});
  for (std::size_t c = 0; c < batch.size(); ++c) {
    CellSamples &samples = *batch[c].samples;
    samples.size = map.size(samples.cell);
    CellDiffusion &diffusion = samples.diffusion = {formula.rate};
    if (!diffuses)
      continue;
    const auto least_of = [&](const auto &at_point) {
      double least = at_point(uniform ? 0 : c * stride);
      for (std::size_t i = 1; !uniform && i < stride; ++i)
        least = std::min(least, at_point(c * stride + i));
      return least;
    };
    diffusion.least = least_of([&](const std::size_t i) { return values->least(i); });
    for (int d = 0; d < model.dimension; ++d)
      diffusion.side_rates[d] =
          (geometry->is_cartesian() && values->is_tensor()
               ? least_of([&](const std::size_t i) { return values->entry(d, d)[i]; })
               : diffusion.least) /
          std::pow(samples.size.sides[d], 2);
  }
}

void Sampler::judge(const std::span<const Job> batch, const Transported &transported) const {
  const double *probed = transported.values[0].data() + batch.size() * stride;
  for (std::size_t c = 0; c < batch.size(); ++c) {
    CellSamples &samples = *batch[c].samples;
    const double *newest = &transported.values[0][c * stride];
    CellFit &fit = samples.fit = {};
    for (int i = 0; i < element.n_points; ++i)
      fit.square += element.weights[i] * newest[i] * newest[i];
    for (int i = 0; context.settings.bounds && i < element.n_points; ++i) {
      const auto [lower, upper] = *context.settings.bounds;
      const double excess = newest[i] - std::clamp(newest[i], lower, upper);
      fit.excess[excess > 0 ? 1 : 0] += element.weights[i] * excess * excess;
    }
    samples.errors.checked_values = {newest[checked_point(element, 0)],
                                     newest[checked_point(element, 1)]};
    if (plan.task.integrals == PathIntegrals::reaction_and_source_deviation)
      samples.errors.source_deviation =
          mean(element, transported.paths.stops[0].source, c * stride);
    fit.roughness = Roughness(element, newest, plan.task.levels[0].snapshot != nullptr);

    double missed = 0;
    for (const Probe &probe : batch[c].probes)
      missed += std::pow(*probed++ - interpolate(element, newest, probe.xi), 2) *
                std::min(probe.volume / samples.size.volume, 0.5 / element.n_corners);
    fit.missed = std::max(0.0, missed - expected_mismatch * fit.roughness.tail);
  }
}

void Sampler::fill(const std::span<const Job> batch, const Transported &transported) const {
  for (std::size_t c = 0; c < batch.size(); ++c) {
    CellSamples &samples = *batch[c].samples;
    samples.own_rates.clear();
    samples.target.assign(element.n_points, 0);
    for (int level = 0; level < formula.n_values; ++level)
      add_multiple(formula.target[level], &transported.values[level][c * stride], element.n_points,
                   samples.target.data());
    samples.errors.rough = mean(element, transported.rough_error, c * stride);
    samples.errors.smooth = mean(element, transported.smooth_error, c * stride);
  }
  // Without diffusion, U is the projection of z whatever the rates, and equal ones do that best.
  for (const Paths::End &end : transported.paths.ends)
    if (const std::size_t c = end.path / stride; context.model.has_diffusion() &&
                                                 c < batch.size() &&
                                                 end.path % stride < std::size_t(element.n_points))
      fill_entered(*batch[c].samples, static_cast<int>(end.path % stride), end, transported);
}

// The moment of entry takes the place of the first level that the path did not reach.
void Sampler::fill_entered(CellSamples &samples, const int point, const Paths::End &end,
                           const Transported &transported) const {
  BackwardDifferences::Weights ages = {};
  int n_ages = end.n_stops_passed;
  for (int level = 0; level < n_ages; ++level)
    ages[level] = plan.task.time - plan.task.levels[level].time;
  const double age = std::max(plan.task.time - end.time, 1e-10 * plan.step());
  if (n_ages == 0 || age - ages[n_ages - 1] > least_age_gap * plan.step())
    ages[n_ages++] = age;
  const BackwardDifferences own({ages.data(), static_cast<std::size_t>(n_ages)}, plan.order);
  samples.target[point] = 0;
  for (int level = 0; level < own.n_values; ++level)
    samples.target[point] += own.target[level] * transported.values[level][end.path];
  samples.own_rates.resize(element.n_points, samples.diffusion.rate);
  samples.own_rates[point] = own.rate;
}

void Sampler::check_paths(std::span<CellSamples> cells) {
  const Model &model = context.model;
  const bool exact = model.velocity.traits.uniform && model.velocity.traits.steady &&
                     !model.geographic && model.source.traits.zero &&
                     model.reaction.is_constant() &&
                     (!model.conservative || model.capacity.is_constant());
  if (exact || plan.step() == 0)
    return;
  Transport::Task task = {
      plan.task.time, {plan.task.levels[0]}, plan.task.integrals, plan.task.accuracy};
  for (double *tolerance : {&task.accuracy.position, &task.accuracy.uniform_position,
                            &task.accuracy.integrals, &task.accuracy.source})
    *tolerance /= 16;
  // If both tolerances accept the same substeps, no difference shows the error that is left.
  const double unseen = task.accuracy.integrals * plan.step() / model.duration();

  const int n = element.degree + 2;
  in_batches(model.communicator, cells.size(), 2, [&](std::size_t first, std::size_t count) {
    const std::span<CellSamples> batch = cells.subspan(first, count);
    points.resize(0);
    scales.clear();
    for (const CellSamples &samples : batch)
      for (int which = 0; which < 2 && !samples.is_finished; ++which) {
        Point xi = {};
        for (int d = 0, digits = checked_point(element, which); d < element.dimension;
             ++d, digits /= n)
          xi[d] = element.points[digits % n];
        points.push_back(map.point(samples.cell, xi));
        scales.push_back(map.share(samples.cell));
      }
    const double *value = context.transport.carry(task, points, scales).values[0].data();
    for (CellSamples &samples : batch)
      for (int which = 0; which < 2 && !samples.is_finished; ++which)
        samples.errors.of_tracing += (std::pow(*value++ - samples.errors.checked_values[which], 2) +
                                      unseen * unseen * samples.fit.square) /
                                     2;
  });
}

} // namespace adelm
