#include <adelm/problem/survey.h>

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

FlowRates flow_rates(const Model &model, const PointList &points, const double time) {
  const int dimension = model.dimension;
  const std::size_t n = points.size();
  PointList flow;
  flow.resize(n);
  std::array<PointList, 3> gradient; // gradient[j].x[i] = ∂b_i/∂x_j
  std::vector<double> divergence(n);
  model.with_fields([&] {
    model.velocity.evaluate(points.at_time(time), flow.write().data());
    model.divergence(points.at_time(time), divergence.data());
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
      return (gradient[j].x[i][point] - flow.x[i][point]) / (1e-6 * model.extent(j) * metric[j]);
    };
    for (int i = 0; i < dimension; ++i) {
      add_square(rates.speed, flow.x[i][point] / metric[i]);
      for (int j = 0; j < dimension; ++j) {
        add_square(rates.gradient, slope(i, j));
        add_square(rates.strain, (slope(i, j) + slope(j, i)) / 2);
      }
    }
    rates.divergence = std::max(rates.divergence, std::abs(divergence[point]));
  }
  for (double *mean : {&rates.speed, &rates.strain, &rates.gradient})
    *mean = std::sqrt(*mean);
  return rates;
}

bool is_divergence_free(const Model &model) {
  const PointList points = survey_points(model);
  const Interval span = {model.start_time, model.end_time};
  return std::ranges::all_of(survey_times(model.velocity, span), [&](const double time) {
    model.hold({time, time});
    const FlowRates rates = flow_rates(model, points, time);
    return rates.divergence <= 1e-6 * rates.gradient + 1e-8 * rates.speed / model.length();
  });
}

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
  });
}

} // namespace adelm
