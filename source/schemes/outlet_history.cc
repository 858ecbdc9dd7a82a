#include <adelm/schemes/outlet_history.h>

#include <adelm/parallel/collective.h>
#include <adelm/problem/data_in_time.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace adelm {

namespace {

// These guard the promise.
/// The times before the end at which given values are compared with the solution.
constexpr int n_compared_times = 5;
constexpr int n_halvings_of_memory = 10;
/// In units of ε/b². By then a layer has kept a millionth of a value.
constexpr double longest_memory = 56;
/// The distances beyond an outlet, in √(εt), at which what has passed it is looked at.
constexpr std::array distances_beyond = {0.5, 1.2, 2.2, 3.5, 5.5};

class OutletHistory {
public:
  OutletHistory(Context &context, const TimeLevel &old, const MovedStep &step)
      : context(context), old(old), step(step) {}

  /// Collective. A given value that differs from the solution leaves a layer, unless the
  /// flow presses it thinner. Then it forgets earlier values as exp(−b²t/4ε).
  double of_given_values(const double quick_layers) const {
    const Model &model = equation.model;
    PointList points;
    std::vector<double> times;
    std::vector<int> ids;
    std::vector<LookBack> looks;
    for (const OutletFlux::Node &own : equation.outlets->nodes) {
      const int id = batches.space.map.boundary_id(batches.cell(own.cell), own.face);
      const int d = own.face / 2;
      const std::size_t node = step.place_of(own);
      const double outward = motion.final_outflow(own.face, node);
      if (step.rate(d, node) == 0 || model.conditions.at(id, false) != Condition::value ||
          step.rate(d, node) < quick_layers * outward * std::abs(outward))
        continue;
      const double duration = motion.duration_of(node);
      const bool is_pressed = outward * outward * duration > step.rate(d, node);
      const double memory = time_near_face(
          own.cell, d, node, is_pressed ? step.rate(d, node) / (outward * outward) : duration);
      const double layer_norm =
          std::sqrt(step.area_of(own) * std::sqrt(step.rate(d, node) * memory));
      const auto look = [&](const double lag) {
        looks.push_back({&own, lag, layer_norm * std::exp(-std::max(lag / memory - 1, 0.0) / 4)});
        times.push_back(motion.plan.step.upper - lag);
        points.push_back(place_on_face(d, node, times.back()));
        ids.push_back(id);
      };
      for (int j = 0; j < n_compared_times; ++j)
        look(j * memory / n_compared_times);
      for (const double lag : events)
        if (lag <
            (is_pressed && outward > 0 ? std::min(longest_memory * memory, step.length) : memory))
          look(lag);
    }
    std::vector<double> given(points.size());
    model.with_fields([&] {
      model.boundary_value.evaluate({points.size(), points.read(), 0, times.data(), ids.data()},
                                    given.data());
    });
    return sum_of_worst(looks, [&](const std::size_t i) {
      return std::abs(given[i] - step.end[step.place_of(*looks[i].node)]);
    });
  }

  /// Collective. An insulated outlet reflects a front that ends within reach of it, which doubles
  /// what diffusion has changed there. Its slope shows nothing of that.
  double of_reflections() const {
    std::vector<LookBack> looks;
    PointList points;
    for (const OutletFlux::Node &node : equation.outlets->nodes) {
      const double duration = motion.duration_of(step.place_of(node));
      const double reach = std::sqrt(step.rate(node.face / 2, step.place_of(node)) * duration);
      if (!(node.slopes && OutletFlux::is_shallow(reach)) &&
          motion.final_outflow(node.face, step.place_of(node)) * duration > reach) {
        looks.push_back({&node, 0, std::sqrt(reach * step.area_of(node)) / 2});
        points.push_back(motion.places.x[step.place_of(node)]);
      }
    }
    const std::span<const double> undiffused =
        carried(PathIntegrals::reaction_and_source, points, {});
    return sum_of_worst(looks, [&](const std::size_t i) {
      return std::abs(step.end[step.place_of(*looks[i].node)] - undiffused[i]);
    });
  }

  /// Collective. The mesh knows nothing of a front that has passed an outlet. One of the height J,
  /// at the distance d beyond, leaves J erfc(d/2ℓ)/2 there.
  double of_passed_fronts() const {
    const std::vector<LookBack> looks = looks_beyond_outlets();
    PointList points;
    std::vector<double> times;
    for (const LookBack &look : looks) {
      times.push_back(motion.plan.step.upper - look.lag);
      points.push_back(place_on_face(look.node->face / 2, step.place_of(*look.node), times.back()));
    }
    const std::span<const double> passed = carried(PathIntegrals::none, points, times);
    return sum_of_worst(looks, [&](const std::size_t i) {
      return step.growth *
             (std::abs(passed[i] - step.start[step.place_of(*looks[i].node)]) - looks[i].expected);
    });
  }

private:
  /// At a node of a face, some time before the end. A difference of 1 there leaves an error of the
  /// norm `weight`.
  struct LookBack {
    const OutletFlux::Node *node;
    double lag;
    double weight;
    /// The difference that the slopes of its cell explain.
    double expected = 0;
  };

  /// Collective. Without diffusion, to the end of the step or to times of their own.
  std::span<const double> carried(const PathIntegrals integrals, const PointList &points,
                                  const std::span<const double> times) const {
    if (!on_any_rank(equation.model.communicator, points.size() > 0))
      return {};
    return context.transport
        .carry({motion.plan.step.upper, {old}, integrals, motion.plan.accuracy}, points,
               std::vector<double>(points.size(), 0.1), times)
        .values[0];
  }

  /// Of the squares of each node's largest error. The looks of a node stand together.
  static double sum_of_worst(const std::vector<LookBack> &looks,
                             const std::function<double(std::size_t)> &difference) {
    double sum = 0;
    double worst = 0;
    for (std::size_t i = 0; i < looks.size(); ++i) {
      worst = std::max(worst, looks[i].weight * difference(i));
      if (i + 1 == looks.size() || looks[i + 1].node != looks[i].node)
        sum += std::pow(std::exchange(worst, 0), 2);
    }
    return sum;
  }

  /// How long before the end the given values were about to break, or at the peak of a brief
  /// feature.
  std::vector<double> lags_of_events() const {
    const Interval span = motion.plan.step;
    std::vector<double> lags;
    for (const double time :
         breaks_in(equation.model, std::array{&equation.model.boundary_value}, span))
      lags.push_back(span.upper - inner_part({span.lower, time}).upper);
    for (const Feature &feature : context.scales.carried)
      if (std::isfinite(feature.duration) && span.lower < feature.time && feature.time < span.upper)
        lags.push_back(span.upper - feature.time);
    return lags;
  }

  std::vector<LookBack> looks_beyond_outlets() const {
    std::vector<LookBack> looks;
    Point steepest = {};
    for (const OutletFlux::Node &node : equation.outlets->nodes) {
      const double duration = motion.duration_of(step.place_of(node));
      const double speed = motion.final_outflow(node.face, step.place_of(node));
      const double reach = step.farthest_reach /
                           batches.space.map.size(batches.cell(node.cell)).sides[node.face / 2];
      if (!(speed > 0 && reach > 0))
        continue;
      const double layer_norm = std::sqrt(reach * step.area_of(node));
      if (looks.empty() || looks.back().node->cell != node.cell)
        steepest = steepest_slopes(node.cell);
      // How fast the values that pass the node may change.
      double passing = 0;
      for (int d = 0; d < element.dimension; ++d)
        passing += MovedStep::change_margin * steepest[d] *
                   std::abs(motion.final_outflow(2 * d, step.place_of(node)));
      const auto look = [&](double lag, const double nearest) {
        lag = std::min(lag, 0.999 * step.length);
        looks.push_back({&node, lag, layer_norm * std::erfc(nearest / 2) / 2, lag * passing});
      };
      for (double nearest = 0; const double distance : distances_beyond)
        look(distance * reach / speed, std::exchange(nearest, distance));
      for (const double event : events)
        if (const double lag = event - duration;
            lag > 0 && lag * speed < distances_beyond.back() * reach)
          look(lag, std::max(lag * speed / reach - distances_beyond.front(), 0.0));
    }
    return looks;
  }

  /// Of the start, by direction.
  Point steepest_slopes(const std::size_t cell) const {
    Point steepest = {};
    for (int d = 0; d < element.dimension; ++d)
      for (int i = 0; i < element.n_nodes; ++i)
        steepest[d] = std::max(steepest[d], std::abs(step.start_slopes[d][batches.at(cell, i)]));
    return steepest;
  }

  /// A path that only touches a side of a box has curved away from it sooner than its speed tells.
  double time_near_face(const std::size_t cell, const int d, const std::size_t node,
                        const double longest) const {
    if (!equation.model.is_box)
      return longest;
    const double side = batches.space.map.size(batches.cell(cell)).sides[d] /
                        equation.model.metric(motion.places.x[node])[d];
    double time = std::ldexp(longest, -n_halvings_of_memory);
    while (time < longest &&
           std::abs(motion.place_of(node, motion.plan.step.upper - time)[d] -
                    motion.places.x[node][d]) <
               MovedStep::reaches_of_a_layer * side * std::sqrt(step.rate(d, node) * time))
      time *= 2;
    return time;
  }

  /// The point of the boundary that a node passed at a time. Only in a box is that known.
  Point place_on_face(const int d, const std::size_t node, const double time) const {
    const Model &model = equation.model;
    Point x = motion.places.x[node];
    if (!model.is_box)
      return x;
    const Region &box = model.geometry->bounding_box();
    const Point passed = motion.place_of(node, time);
    for (int e = 0; e < model.dimension; ++e)
      if (e != d)
        x[e] = model.periodic[e] ? passed[e] : std::clamp(passed[e], box.lower[e], box.upper[e]);
    model.geometry->wrap(1, {&x[0], &x[1], &x[2]});
    return x;
  }

  Context &context;
  const TimeLevel &old;
  const MovedStep &step;
  const NodalEquation &equation = step.equation;
  const PathMotion &motion = step.motion;
  const NodeBatches &batches = step.batches;
  const Element &element = step.element;
  const std::vector<double> events = lags_of_events();
};

} // namespace

double doubt_of_outlet_history(Context &context, const TimeLevel &old, const MovedStep &step,
                               const double quick_layers) {
  const OutletHistory history(context, old, step);
  // Each is collective, so their order must be fixed.
  double square = history.of_given_values(quick_layers);
  square += history.of_reflections();
  return square + history.of_passed_fronts();
}

} // namespace adelm
