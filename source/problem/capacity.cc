#include <adelm/problem/capacity.h>

#include <algorithm>
#include <cmath>

namespace adelm {

namespace {

/// Adds (m_t + b·∇m)/m, by differences.
void add_capacity_growth(const Model &model, const Points &points, const ConstCoordinates flow,
                         double *rates) {
  constexpr double share_of_scale = 2e-6;
  if (model.capacity.is_constant())
    return;
  const std::size_t n = points.size;
  std::vector<double> delays(n);
  PointList moved;
  moved.resize(2 * n);
  std::vector<double> times(2 * n);
  for (std::size_t i = 0; i < n; ++i) {
    double pace = 1 / std::max(model.duration(), 1e-300);
    for (int d = 0; d < model.dimension; ++d)
      pace = std::max(pace, std::abs(flow[d][i]) / model.extent(d));
    delays[i] = share_of_scale / pace;
    for (const int side : {0, 1}) {
      const double delay = side == 0 ? -delays[i] : delays[i];
      times[2 * i + side] = (points.times != nullptr ? points.times[i] : points.time) + delay;
      for (int d = 0; d < model.dimension; ++d)
        moved.x[d][2 * i + side] = points.x[d][i] + delay * flow[d][i];
    }
  }
  std::vector<double> values(2 * n);
  double *const first = values.data();
  model.capacity.evaluator->evaluate({2 * n, moved.read(), 0, times.data()}, &first);
  for (std::size_t i = 0; i < n; ++i)
    if (const double before = values[2 * i], after = values[2 * i + 1]; before > 0 && after > 0)
      rates[i] += (after - before) / ((after + before) * delays[i]);
}

} // namespace

std::vector<double> capacities(const Model &model, const Points &points) {
  constexpr double tiny = 1e-100;
  const bool is_one_number =
      model.capacity.traits.uniform && (model.capacity.traits.steady || points.times == nullptr);
  Points chosen = points;
  chosen.size = is_one_number ? std::min<std::size_t>(points.size, 1) : points.size;
  std::vector<double> values(chosen.size);
  model.capacity.evaluate(chosen, values.data());
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (values[i] < 0)
      model.capacity.refuse("is negative", points, i);
    values[i] = std::max(values[i], tiny);
  }
  if (!values.empty())
    values.resize(points.size, double{values[0]});
  return values;
}

void find_dilation(const Model &model, const Points &points, const ConstCoordinates flow,
                   double *rates) {
  if (model.geographic || !model.velocity.traits.uniform)
    model.divergence(points, rates);
  else
    std::fill_n(rates, points.size, 0.0);
  add_capacity_growth(model, points, flow, rates);
  std::replace_if(
      rates, rates + points.size, [](const double rate) { return !std::isfinite(rate); }, 0.0);
}

std::vector<double> dilations(const Model &model, const Points &points) {
  PointList flow;
  flow.resize(points.size);
  model.velocity.evaluate(points, flow.write().data());
  for (std::size_t i = 0; model.geographic && i < points.size; ++i)
    for (int d = 0; d < model.dimension; ++d)
      flow.x[d][i] /= model.metric({points.x[0][i], points.x[1][i], 0})[d];
  std::vector<double> rates(points.size);
  find_dilation(model, points, flow.read(), rates.data());
  return rates;
}

bool has_unit_capacity(const Model &model) {
  return model.capacity.is_constant() &&
         capacities(model,
                    single_point(model.geometry->bounding_box().lower, model.start_time))[0] == 1;
}

} // namespace adelm
