#include <adelm/control/step_limits.h>

#include <adelm/fem/diffusion.h>
#include <adelm/parallel/collective.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

namespace adelm {

namespace {

/// Two times within a step that no simple period can hide from.
constexpr std::array<double, 2> inner_fractions = {0.381966, 0.707107};

/// Points of the boundaries on which a condition may hold.
void survey_boundary(const Model &model, const Condition condition, PointList &points,
                     std::vector<int> &ids) {
  std::vector<std::pair<int, int>> faces;
  for (int tree = 0; tree < model.geometry->n_trees(); ++tree)
    for (int face = 0; face < 2 * model.dimension; ++face)
      if (const int id = model.geometry->boundary_id(tree, face);
          id >= 0 && model.conditions.may_hold(id, condition))
        faces.emplace_back(tree, face);
  const std::size_t n =
      faces.empty() ? 0 : std::max<std::size_t>(std::min<std::size_t>(faces.size(), 1024), 128);
  points.resize(n);
  for (std::size_t i = 0; i < n; ++i) {
    const auto [tree, face] = faces[i * faces.size() / n];
    Point xi = {};
    for (int d = 0; d < model.dimension; ++d)
      xi[d] = d == face / 2
                  ? face % 2
                  : std::fmod(static_cast<double>(i + 1) * std::sqrt(2 + d * d + d / 2), 1);
    model.geometry->map(tree, 1, single_point(xi, 0).x, points.write(i));
    ids.push_back(model.geometry->boundary_id(tree, face));
  }
}

} // namespace

double end_of_even_step(const double time, const double step, const double output_time) {
  const double n = std::ceil((output_time - time) / step * (1 - 1e-9));
  return n <= 1 ? output_time : time + (output_time - time) / n;
}

StepLimits::StepLimits(const Context &context)
    : context(context), model(context.model), points(survey_points(model, 256)),
      is_homogeneous(model.is_box && !model.geographic && model.velocity.traits.affine &&
                     model.diffusivity.traits.uniform && model.source.traits.uniform &&
                     model.reaction.traits.uniform) {
  if (!model.has_diffusion())
    return;
  const auto watch = [&](const Coefficient &field, const std::optional<Condition> condition) {
    if (field.traits.steady || field.evaluator->is_distributed())
      return;
    Watch &added = watches.emplace_back(Watch{&field, points});
    if (condition)
      survey_boundary(model, *condition, added.points, added.boundary_ids);
    std::vector<double> least;
    std::vector<double> largest;
    for (const double time : survey_times(field, {model.start_time, model.end_time})) {
      collectively(model.communicator, [&] { field.evaluator->hold({time, time}); });
      const std::vector<double> values = evaluate(added, time);
      if (least.empty())
        least = largest = values;
      for (std::size_t i = 0; i < values.size(); ++i) {
        least[i] = std::min(least[i], values[i]);
        largest[i] = std::max(largest[i], values[i]);
      }
    }
    for (std::size_t i = 0; i < least.size(); ++i)
      added.range += std::pow(largest[i] - least[i], 2) / static_cast<double>(least.size());
    added.range = std::sqrt(added.range);
  };
  for (const Coefficient *field :
       {&model.velocity, &model.diffusivity, &model.reaction, &model.source})
    watch(*field, std::nullopt);
  watch(model.boundary_value, Condition::value);
  watch(model.boundary_flux, Condition::flux);
  watch(model.transfer_coefficient, Condition::flux);

  collectively(model.communicator, [&] {
    for (const double time : survey_times(model.diffusivity, {model.start_time, model.end_time})) {
      model.diffusivity.evaluator->hold({time, time});
      for (const double value : evaluate({&model.diffusivity, points}, time))
        typical_diffusivity = std::max(typical_diffusivity, value);
    }
  });
}

std::vector<double> StepLimits::evaluate(const Watch &watch, const double time) const {
  const std::size_t n = watch.points.size();
  std::vector<double> values(n * watch.field->n_components);
  std::array<double *, 9> components = {};
  for (int c = 0; c < watch.field->n_components; ++c)
    components[c] = values.data() + c * n;
  watch.field->evaluator->evaluate(
      {n, watch.points.read(), time, nullptr,
       watch.boundary_ids.empty() ? nullptr : watch.boundary_ids.data()},
      components.data());
  std::ranges::replace_if(
      values, [](const double value) { return !std::isfinite(value); }, 0);
  return values;
}

bool StepLimits::turns_back(const Watch &watch, const double time, const double step,
                            const double negligible) const {
  const std::vector<double> first = evaluate(watch, time);
  const std::vector<double> last = evaluate(watch, time + step);
  std::vector<double> weights(first.size(), 1);
  const double length = model.length() * model.metric({})[1];
  const double depth = std::sqrt(typical_diffusivity * step);
  if (watch.field == &model.boundary_value) {
    // Where the flow crosses the boundary briskly, diffusion keeps no memory of the values there.
    PointList flow = watch.points;
    model.with_fields([&] {
      model.velocity.evaluator->evaluate(watch.points.at_time(time), flow.write().data());
    });
    for (std::size_t i = 0; i < weights.size(); ++i)
      if (model.is_box && std::abs(flow.x[watch.boundary_ids[i] / 2][i]) * step > 10 * depth)
        weights[i] = 0;
  }

  double overshoot = 0;
  double change = 0;
  for (const double fraction : inner_fractions) {
    const std::vector<double> inner = evaluate(watch, time + fraction * step);
    for (std::size_t i = 0; i < inner.size(); ++i) {
      const auto [least, largest] = std::minmax(first[i], last[i]);
      overshoot += weights[i] * std::pow(inner[i] - std::clamp(inner[i], least, largest), 2);
      change += std::pow(largest - least, 2);
    }
  }
  const double n = 2 * static_cast<double>(std::max<std::size_t>(first.size(), 1));
  overshoot = std::sqrt(overshoot / n);
  if (overshoot <= 0.05 * std::max(watch.range, std::sqrt(change / n)))
    return false;
  // What the overshoot could do to the root mean square of the solution.
  const double layer = std::sqrt(std::min(1.0, 2 * model.dimension * depth / length));
  return watch.field == &model.boundary_value ? overshoot * layer > negligible
         : watch.field == &model.boundary_flux
             ? overshoot * layer * step / std::min(depth, length) > negligible
         : watch.field == &model.source ? overshoot * step > negligible
                                        : step > 1e-4 * model.duration();
}

FlowRates StepLimits::rates(const Interval span) {
  if (steady_rates)
    return *steady_rates;
  FlowRates largest = flow_rates(model, points, span.upper);
  if (model.velocity.traits.steady)
    return steady_rates.emplace(largest);
  for (const double fraction : {0.0, inner_fractions[0], inner_fractions[1]}) {
    const FlowRates inner = flow_rates(model, points, std::lerp(span.lower, span.upper, fraction));
    largest.speed = std::max(largest.speed, inner.speed);
    largest.strain = std::max(largest.strain, inner.strain);
  }
  return largest;
}

bool StepLimits::is_rigid() {
  if (!is_homogeneous || !model.velocity.traits.steady || !model.diffusivity.traits.steady ||
      !model.source.traits.steady || !model.reaction.traits.steady)
    return false;
  const FlowRates flow = rates({model.start_time, model.start_time});
  return model.velocity.traits.uniform ||
         (model.diffusivity.n_components == 1 && flow.strain <= 1e-7 * flow.gradient);
}

double StepLimits::memory() const {
  double longest = 0;
  for (int d = 0; d < model.dimension; ++d)
    longest = std::max(longest, model.extent(d) * model.metric({})[d]);
  return typical_diffusivity > 0 ? std::pow(longest / std::numbers::pi, 2) / typical_diffusivity
                                 : std::numeric_limits<double>::infinity();
}

double StepLimits::shortest(const double time) const {
  return std::max(1e-12 * model.duration(), 1e-14 * std::abs(time));
}

double StepLimits::by_features(const double time, double step) {
  const SamplingSchedule &schedule = context.scales.of_steps;
  std::vector<double> starts = schedule.changes({time, time + step});
  starts.insert(starts.begin(), time);
  for (const double start : starts) {
    if (start >= time + step)
      break;
    const SamplingSchedule::Limit limit = schedule.at(start);
    double longest = limit.duration;
    if (std::isfinite(limit.length))
      longest = std::min(longest, limit.length / rates({time, time + step}).speed);
    step = std::min(step, std::max(start - time, longest));
  }
  return step;
}

double StepLimits::shorten(const double time, double step, const double negligible) {
  step = std::min(
      {step, context.settings.maximum_time_step.value_or(step), model.horizon(time) - time});
  if (!model.has_diffusion())
    return step;
  model.hold({time, time + step});
  step = by_features(time, step);
  const FlowRates flow = rates({time, time + step});
  if (flow.strain * step > 1.5)
    step = 1.5 / flow.strain;
  if (!is_homogeneous && flow.speed * step > model.length() / 2)
    step = model.length() / (2 * flow.speed);
  while (step > shortest(time) && std::ranges::any_of(watches, [&](const Watch &watch) {
           return turns_back(watch, time, step, negligible);
         }))
    step *= 0.6;
  return step;
}

} // namespace adelm
