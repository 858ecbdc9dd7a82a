#include <adelm/fem/sampler.h>

#include <adelm/fem/diffusion.h>
#include <adelm/fem/patch_quadrature.h>
#include <adelm/parallel/collective.h>
#include <adelm/parallel/simd.h>

#include <algorithm>
#include <cmath>

namespace adelm {

namespace {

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

Sampler::Sampler(Context &context, StepPlan step_plan)
    : plan(std::move(step_plan)), context(context), element(*plan.element), formula(plan.formula()),
      stride(element.n_points + element.n_corners) {}

void Sampler::in_batches(std::span<const Job> jobs,
                         const std::function<void(std::span<const Job>, Transported &)> &use) {
  const Timings::Scope scope(context.timings, "right-hand side");
  const Grid inner(element.dimension, element.points);
  const Grid corners(element.dimension, element.corners);
  while (on_any_rank(context.model.communicator, !jobs.empty())) {
    const std::span<const Job> batch = jobs.first(std::min(jobs.size(), points_per_batch / stride));
    jobs = jobs.subspan(batch.size());
    points.resize(0);
    scales.clear();
    for (const Job &job : batch) {
      context.map.append_points(job.samples->cell, inner, points);
      context.map.append_points(job.samples->cell, corners, points);
      scales.resize(points.size(), context.map.share(job.samples->cell));
    }
    for (const Job &job : batch)
      for (const Probe &probe : job.probes) {
        points.push_back(context.map.point(job.samples->cell, probe.xi));
        scales.push_back(context.map.share(job.samples->cell));
      }
    use(batch, context.transport.carry(plan.task, points, scales));
  }
}

void Sampler::sample(const std::span<const Job> jobs) {
  in_batches(jobs, [&](const std::span<const Job> batch, const Transported &transported) {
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
  std::vector<double> diffusivities = {0};
  const bool uniform = model.diffusivity.traits.uniform || plan.step() == 0;
  if (model.has_diffusion() && plan.step() > 0 && !batch.empty())
    diffusivities =
        least_diffusivity(model, {uniform ? 1 : points.size(), points.read(), plan.task.time});
  for (std::size_t c = 0; c < batch.size(); ++c) {
    CellSamples &samples = *batch[c].samples;
    samples.size = context.map.size(samples.cell);
    samples.n_points = element.n_points;
    samples.rate = formula.rate * plan.rate_factor();
    samples.diffusivity =
        uniform ? diffusivities[0]
                : std::ranges::min(std::span(diffusivities).subspan(c * stride, stride));
  }
}

void Sampler::combine(const BackwardDifferences::Weights &weights, const Transported &transported,
                      const std::size_t first, const int n, double *result) const {
  std::fill_n(result, n, 0.0);
  for (int level = 0; level < formula.n_values; ++level)
    if (weights[level] != 0)
      add_multiple(weights[level], &transported.values[level][first], n, result);
}

void Sampler::judge(const std::span<const Job> batch, const Transported &transported) const {
  const double *probed = transported.values[0].data() + batch.size() * stride;
  for (std::size_t c = 0; c < batch.size(); ++c) {
    CellSamples &samples = *batch[c].samples;
    const double *newest = &transported.values[0][c * stride];
    samples.square = 0;
    for (int i = 0; i < element.n_points; ++i)
      samples.square += element.weights[i] * newest[i] * newest[i];
    samples.excess = {};
    for (int i = 0; context.settings.bounds && i < element.n_points; ++i) {
      const auto [lower, upper] = *context.settings.bounds;
      const double excess = newest[i] - std::clamp(newest[i], lower, upper);
      samples.excess[excess > 0 ? 1 : 0] += element.weights[i] * excess * excess;
    }
    samples.checked_values = {newest[checked_point(element, 0)], newest[checked_point(element, 1)]};
    if (plan.task.integrals == PathIntegrals::reaction_and_source_deviation)
      samples.source_deviation = mean(element, transported.paths.stops[0].source, c * stride);
    samples.roughness = Roughness(element, newest, plan.task.levels[0].snapshot != nullptr);
    if (formula.target[1] != 0) {
      CellArray target;
      combine(formula.target, transported, c * stride, static_cast<int>(stride), target.data());
      samples.roughness.aliased = Roughness(element, target.data(), false).aliased;
    }

    double missed = 0;
    for (const Probe &probe : batch[c].probes)
      missed += std::pow(*probed++ - interpolate(element, newest, probe.xi), 2) *
                std::min(probe.volume / samples.size.volume, 0.5 / element.n_corners);
    // Probes gather where the function is roughest, so some mismatch is no news.
    samples.missed = std::max(0.0, missed - 4 * samples.roughness.tail);
  }

  // Of mass misplaced at a distance x from an inlet, diffusion takes back all but the share |b·n|
  // x/ε.
  std::vector<double> inflow_speeds(batch.size());
  for (const Paths::End &end : transported.paths.ends)
    if (const std::size_t c = end.path / stride; c < batch.size())
      inflow_speeds[c] = std::max(inflow_speeds[c], end.normal_speed);
  for (std::size_t c = 0; c < batch.size(); ++c)
    if (CellSamples &samples = *batch[c].samples; inflow_speeds[c] > 0 && samples.diffusivity > 0) {
      const double escaping =
          inflow_speeds[c] * samples.size.longest_side / (element.degree * samples.diffusivity);
      samples.roughness.aliased *= std::min(1.0, escaping * escaping);
    }
}

void Sampler::fill(const std::span<const Job> batch, const Transported &transported) const {
  const int n = element.n_points;
  for (std::size_t c = 0; c < batch.size(); ++c) {
    CellSamples &samples = *batch[c].samples;
    const std::size_t first = c * stride;
    samples.has_own_rates = false;
    samples.values.resize(plan.estimates ? CellSamples::n_channels * n : n);
    const auto channel = [&](const int which) { return &samples.values[std::size_t(which) * n]; };
    combine(formula.target, transported, first, n, channel(CellSamples::target));
    if (plan.estimates) {
      combine(formula.prediction, transported, first, n, channel(CellSamples::prediction));
      combine(formula.cruder_prediction, transported, first, n,
              channel(CellSamples::cruder_prediction));
      if (!transported.time_error.empty())
        std::copy_n(&transported.time_error[first], n, channel(CellSamples::carried_error));
    }
    samples.rough_error = mean(element, transported.rough_error, first);
    samples.smooth_error = mean(element, transported.smooth_error, first);
  }

  // Without diffusion, U is the projection of z whatever the rates, and equal ones do that best.
  for (const Paths::End &end : transported.paths.ends)
    if (const std::size_t c = end.path / stride;
        context.model.has_diffusion() && c < batch.size() && end.path % stride < std::size_t(n))
      fill_entered(*batch[c].samples, static_cast<int>(end.path % stride), end, transported);
}

// The moment of entry takes the place of the first level that the path did not reach.
void Sampler::fill_entered(CellSamples &samples, const int point, const Paths::End &end,
                           const Transported &transported) const {
  const std::size_t n = element.n_points;
  if (!samples.has_own_rates) {
    samples.has_own_rates = true;
    samples.values.resize(samples.values.size() + n,
                          formula.n_values > 1 ? formula.prediction_age : 0);
    samples.values.resize(samples.values.size() + n, samples.rate);
  }
  BackwardDifferences::Weights ages = {};
  int n_ages = end.n_stops_passed;
  for (int level = 0; level < n_ages; ++level)
    ages[level] = plan.task.time - plan.task.levels[level].time;
  // Two values of nearly the same age would magnify their errors.
  const double age = std::max(plan.task.time - end.time, 1e-10 * plan.step());
  if (n_ages == 0 || age - ages[n_ages - 1] > 0.25 * plan.step())
    ages[n_ages++] = age;

  const BackwardDifferences own({ages.data(), static_cast<std::size_t>(n_ages)}, plan.order);
  const auto set = [&](const int channel, const BackwardDifferences::Weights &weights) {
    double &value = samples.values[channel * n + point];
    value = 0;
    for (int level = 0; level < own.n_values; ++level)
      value += weights[level] * transported.values[level][end.path];
  };
  set(CellSamples::target, own.target);
  if (plan.estimates) {
    set(CellSamples::prediction, own.prediction);
    set(CellSamples::cruder_prediction, own.cruder_prediction);
  }
  const std::size_t last = samples.values.size() - n + point;
  samples.values[last] = own.rate * plan.rate_factor();
  samples.values[last - n] = own.n_values > 1 ? own.prediction_age : 0;
}

void Sampler::check_paths(std::span<CellSamples> cells) {
  const Model &model = context.model;
  const bool exact = model.velocity.traits.uniform && model.velocity.traits.steady &&
                     !model.geographic && model.source.traits.zero && model.reaction.is_constant();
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
  while (on_any_rank(model.communicator, !cells.empty())) {
    const std::span<CellSamples> batch = cells.first(std::min(cells.size(), points_per_batch));
    cells = cells.subspan(batch.size());
    points.resize(0);
    scales.clear();
    for (const CellSamples &samples : batch)
      for (int which = 0; which < 2 && !samples.is_finished; ++which) {
        Point xi = {};
        for (int d = 0, digits = checked_point(element, which); d < element.dimension;
             ++d, digits /= n)
          xi[d] = element.points[digits % n];
        points.push_back(context.map.point(samples.cell, xi));
        scales.push_back(context.map.share(samples.cell));
      }
    const double *value = context.transport.carry(task, points, scales).values[0].data();
    for (CellSamples &samples : batch)
      for (int which = 0; which < 2 && !samples.is_finished; ++which)
        samples.tracing_error += (std::pow(*value++ - samples.checked_values[which], 2) +
                                  unseen * unseen * samples.square) /
                                 2;
  }
}

} // namespace adelm
