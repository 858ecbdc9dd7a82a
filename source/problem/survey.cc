#include <adelm/problem/survey.h>

#include <adelm/errors.h>
#include <adelm/problem/capacity.h>
#include <adelm/problem/diffusivity.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

namespace adelm {

PointList survey_points(const Model &model, const std::size_t n) {
  // Irrational strides, so that no regular pattern in the data hides between the points.
  constexpr std::array<double, 4> strides = {0.8566748839, 0.7338918566, 0.6287067210,
                                             0.5385972572};
  PointList points;
  PointList xi;
  points.resize(n);
  xi.resize(1);
  for (std::size_t i = 0; i < n; ++i) {
    const auto fraction = [&](const int d) {
      const double position = 0.5 + strides[d] * static_cast<double>(i + 1);
      return position - std::floor(position);
    };
    for (int d = 0; d < model.dimension; ++d)
      xi.x[d][0] = fraction(d);
    const int tree = static_cast<int>(fraction(3) * model.geometry->n_trees());
    model.geometry->map(tree, 1, xi.read(), points.write(i));
  }
  return points;
}

std::vector<double> survey_times(const Coefficient &field, const Interval span) {
  if (field.traits.steady)
    return {span.lower};
  std::vector<double> times;
  for (const double fraction : {0.0, 0.13, 0.29, 0.47, 0.62, 0.83, 1.0})
    times.push_back(std::lerp(span.lower, span.upper, fraction));
  return times;
}

FlowRates flow_rates(const Model &model, const PointList &points, const double time,
                     const Point &units) {
  const int dimension = model.dimension;
  const std::size_t n = points.size();
  PointList flow;
  flow.resize(n);
  std::array<PointList, 3> gradient; // gradient[j].x[i] = ∂b_i/∂x_j
  std::vector<double> divergence(n);
  std::vector<double> dilation;
  model.with_fields([&] {
    model.velocity.evaluate(points.at_time(time), flow.write().data());
    model.divergence(points.at_time(time), divergence.data());
    dilation = model.capacity.is_constant() ? divergence : dilations(model, points.at_time(time));
    for (int j = 0; j < dimension; ++j) {
      PointList moved = points;
      for (double &x : moved.x[j])
        x += 1e-6 * model.extent(j);
      gradient[j].resize(n);
      model.velocity.evaluator->evaluate(moved.at_time(time), gradient[j].write().data());
    }
  });

  FlowRates rates;
  const auto add_square = [&](double &mean, const double value) {
    mean += std::isfinite(value) ? value * value / static_cast<double>(n) : 0;
  };
  for (std::size_t point = 0; point < n; ++point) {
    const Point metric = model.metric(points[point]);
    const auto slope = [&](const int i, const int j) {
      return (gradient[j].x[i][point] - flow.x[i][point]) / (1e-6 * model.extent(j) * metric[j]) *
             units[j] / units[i];
    };
    for (int i = 0; i < dimension; ++i) {
      add_square(rates.speed, flow.x[i][point] / metric[i]);
      for (int j = 0; j < dimension; ++j) {
        add_square(rates.gradient, slope(i, j));
        add_square(rates.strain, (slope(i, j) + slope(j, i)) / 2);
      }
    }
    rates.divergence = std::max(rates.divergence, std::abs(divergence[point]));
    rates.dilation = std::max(rates.dilation, std::abs(dilation[point]));
  }
  for (double *mean : {&rates.speed, &rates.strain, &rates.gradient})
    *mean = std::sqrt(*mean);
  return rates;
}

FlowRates largest_flow_rates(const Model &model, const Interval span, const Point &units) {
  const PointList points = survey_points(model, model.velocity.traits.affine ? 8 : 256);
  FlowRates largest = flow_rates(model, points, span.upper, units);
  // No simple period can hide from these.
  for (const double fraction : {0.0, 0.381966, 0.707107})
    if (!model.velocity.traits.steady) {
      const FlowRates inner =
          flow_rates(model, points, std::lerp(span.lower, span.upper, fraction), units);
      for (double FlowRates::*rate : {&FlowRates::speed, &FlowRates::strain, &FlowRates::gradient})
        largest.*rate = std::max(largest.*rate, inner.*rate);
    }
  return largest;
}

namespace {

bool vanishes(const Model &model, double FlowRates::*rate) {
  const PointList points = survey_points(model);
  const Interval span = {model.start_time, model.end_time};
  return std::ranges::all_of(
      survey_times(model.capacity.traits.steady ? model.velocity : model.capacity, span),
      [&](const double time) {
        model.hold({time, time});
        const FlowRates rates = flow_rates(model, points, time);
        return rates.*rate <= 1e-6 * rates.gradient + 1e-8 * rates.speed / model.length();
      });
}

void check_point_source(const Model &model, const PointRate &source) {
  const Point &x = source.position;
  const std::string name = fmt::format("Source/Points: the point ({})",
                                       fmt::join(x.begin(), x.begin() + model.dimension, ", "));
  int tree = -1;
  Point xi = {};
  model.geometry->locate(1, single_point(x, 0).x, &tree, {&xi[0], &xi[1], &xi[2]});
  if (tree < 0)
    throw InputError(name + " is outside the domain.");
  const Interval run = {model.steady ? model.end_time : model.start_time, model.end_time};
  for (const double time : survey_times(model.diffusivity, run)) {
    model.diffusivity.evaluator->hold({time, time});
    if (Diffusivity(model, single_point(x, time)).least(0) > 0)
      return;
  }
  throw InputError(name +
                   " needs diffusion in all directions, or its concentration is infinite "
                   "along a line. Set a Diffusivity there, or spread the source with a formula.");
}

} // namespace

bool is_divergence_free(const Model &model) {
  return vanishes(model, &FlowRates::divergence);
}

bool is_dilation_free(const Model &model) {
  return vanishes(model, &FlowRates::dilation);
}

double possible_growth(const Model &model) {
  // What has faded further is lost in the rounding errors of what it came from.
  constexpr double most_exponent = 25;
  const bool can_shrink = model.conservative && !model.capacity.traits.steady;
  if (model.steady || (model.reaction.traits.zero && !can_shrink))
    return 1;
  const PointList points = survey_points(model);
  std::vector<double> reaction(points.size());
  std::vector<double> largest_capacity(points.size());
  double rate = 0;
  double shrinking = 1;
  for (const double time :
       survey_times(model.capacity.traits.steady ? model.reaction : model.capacity,
                    {model.start_time, model.end_time}))
    model.with_fields([&] {
      for (const Coefficient *field : {&model.reaction, &model.capacity})
        field->evaluator->hold({time, time});
      double *const values = reaction.data();
      model.reaction.evaluator->evaluate(points.at_time(time), &values);
      const std::vector<double> capacity = capacities(model, points.at_time(time));
      for (std::size_t i = 0; i < points.size(); ++i) {
        rate = std::max(rate, -reaction[i] / capacity[i]);
        largest_capacity[i] = std::max(largest_capacity[i], capacity[i]);
        if (can_shrink)
          shrinking = std::max(shrinking, largest_capacity[i] / capacity[i]);
      }
    });
  return std::exp(std::min(rate * model.duration() + std::log(shrinking), most_exponent));
}

namespace {

/// In the middle of the coarse faces. The schemes check all their own points.
void check_transfer(const Model &model) {
  const Geometry &geometry = *model.geometry;
  const Coefficient &transfer = model.transfer_coefficient;
  PointList centres;
  std::vector<int> ids;
  for (int tree = 0; !transfer.traits.zero && tree < geometry.n_trees(); ++tree)
    for (int face = 0; face < 2 * model.dimension; ++face)
      if (const int id = geometry.boundary_id(tree, face);
          id >= 0 && model.conditions.at(id, false) == Condition::flux &&
          model.conditions.at(id, true) == Condition::flux) {
        Point xi = {0.5, 0.5, 0.5};
        xi[face / 2] = face % 2;
        ids.push_back(id);
        centres.resize(ids.size());
        geometry.map(tree, 1, single_point(xi, 0).x, centres.write(ids.size() - 1));
      }
  if (ids.empty())
    return;
  std::vector<double> values(ids.size());
  for (const double time :
       survey_times(transfer, {model.steady ? model.end_time : model.start_time, model.end_time})) {
    const Points points = {ids.size(), centres.read(), time, nullptr, ids.data()};
    transfer.evaluator->hold({time, time});
    transfer.evaluate(points, values.data());
    for (std::size_t i = 0; i < values.size(); ++i)
      if (values[i] < 0)
        transfer.refuse("is negative", points, i);
  }
}

} // namespace

void check_coefficients(const Model &model) {
  const PointList points = survey_points(model);
  std::vector<double> storage(9 * points.size());
  std::array<double *, 9> values = {};
  for (int c = 0; c < 9; ++c)
    values[c] = storage.data() + c * points.size();

  const Interval start = {model.start_time, model.start_time};
  model.hold(start);
  model.with_fields([&] {
    model.initial_value.evaluate(points.at_time(model.start_time), values.data());
    model.velocity.evaluate(points.at_time(model.start_time), values.data());
    for (const double time : survey_times(model.diffusivity, {start.lower, model.end_time})) {
      model.diffusivity.evaluator->hold({time, time});
      model.diffusivity.evaluate(points.at_time(time), values.data());
      check_diffusivity(model, points.at_time(time), values.data());
    }
    for (const double time : survey_times(model.capacity, {start.lower, model.end_time})) {
      model.capacity.evaluator->hold({time, time});
      model.capacity.evaluate(points.at_time(time), values.data());
      for (std::size_t i = 0; i < points.size(); ++i)
        if (values[0][i] <= 0)
          model.capacity.refuse("is not positive", points.at_time(time), i);
    }
    for (const PointRate &source : model.point_sources)
      check_point_source(model, source);
    check_transfer(model);
  });
}

} // namespace adelm
