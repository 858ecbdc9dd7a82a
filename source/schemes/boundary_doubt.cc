#include <adelm/schemes/boundary_doubt.h>

#include <adelm/collocation/node_arithmetic.h>
#include <adelm/parallel/collective.h>
#include <adelm/problem/data_in_time.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace adelm {

namespace {

// These guard the promise.
/// For a front that enters (Ogata and Banks), the true error is 1.4 times the term.
constexpr double entry_margin = 2.5;
/// The slope at an outlet may have changed by this much more than that inside its cell.
constexpr double change_margin = 2;
/// The times before the end at which given values are compared with the solution.
constexpr int n_compared_times = 5;
/// From this many √(εt) away, a node feels less than a twentieth of a value that is given for t.
constexpr double reaches_of_a_layer = 3;
constexpr int n_halvings_of_memory = 10;
/// In units of ε/b². By then a layer has kept a millionth of a value.
constexpr double longest_memory = 56;
/// The distances beyond an outlet, in √(εt), at which what has passed it is looked at.
constexpr std::array distances_beyond = {0.5, 1.2, 2.2, 3.5, 5.5};

class DoubtTerms {
public:
  DoubtTerms(const NodalEquation &equation, const PathMotion &motion, const NodeArray &start,
             const NodeArray &end, const double growth)
      : equation(equation), motion(motion), batches(equation.batches), element(batches.element),
        length(motion.plan.step.upper - motion.plan.step.lower), growth(growth), start(start),
        end(end) {
    for (int d = 0; d < element.dimension; ++d) {
      batches.add_along(d, element.node_slopes, start, start_slopes[d]);
      batches.add_along(d, element.node_slopes, end, end_slopes[d]);
    }
  }

  /// With τ the time for which a node diffuses, the equation lacks 2ε∇τ·∇u_t. In a cell where the
  /// start is rough, the change has slopes that it would not have on a finer mesh.
  double of_entries() const {
    if (motion.clocks.empty())
      return 0;
    std::array<NodeArray, 3> clock_slopes;
    for (int d = 0; d < element.dimension; ++d)
      batches.add_along(d, element.node_slopes, motion.clocks, clock_slopes[d]);
    std::array<NodeArray, 2> terms = {NodeArray(batches.size()), NodeArray(batches.size())};
    for (int i = 0; i < element.dimension; ++i)
      for (int j = 0; j < element.dimension; ++j) {
        const NodeArray &diffusion = equation.terms.diffusion[std::max(i, j)][std::min(i, j)];
        add_product(clock_slopes[i], diffusion, start_slopes[j], terms[0]);
        add_product(clock_slopes[i], diffusion, end_slopes[j], terms[1]);
      }
    double square = 0;
    for (std::size_t c = 0; c < batches.space.n_cells(); ++c) {
      std::array<double, 2> squares = {};
      for (int i = 0; i < element.n_nodes; ++i) {
        const std::size_t node = batches.at(c, i);
        const double weight =
            motion.places.volumes[node] * std::pow(length / equation.masses[node], 2);
        squares[0] += weight * std::pow(terms[1][node] - terms[0][node], 2);
        squares[1] += weight * std::pow(terms[1][node], 2);
      }
      square += std::min(squares[0], squares[1]);
    }
    return entry_margin * entry_margin * square;
  }

  /// A wrong slope s at a face leaves an error of about sℓ in a layer of the thickness ℓ.
  double of_slopes() const {
    double square = 0;
    for (const OutletFlux::Node &own : equation.outlets->nodes) {
      const int d = own.face / 2;
      const std::size_t node = place_of(own);
      const double duration = motion.duration_of(node);
      const double reach = std::sqrt(rate(d, node) * duration);
      double slope =
          std::max(growth * std::abs(start_slopes[d][node]), std::abs(end_slopes[d][node]));
      // The flux keeps the slope of the start, and the outlet's own layer is ε/b thick.
      if (own.slopes && OutletFlux::is_shallow(reach))
        slope = change_margin * change_of_slope(own.cell, own.number, d) +
                slope * std::pow(reach / std::abs(motion.final_outflow(own.face, node) * duration),
                                 1.5);
      square += area_of(own) * reach * std::pow(slope * reach, 2);
    }
    return square;
  }

  /// Collective. A given value that differs from the solution leaves such a layer too, unless the
  /// flow presses it thinner. Then it forgets earlier values as exp(−b²t/4ε).
  double of_given_values(const std::vector<Feature> &features, const double quick_layers) const {
    const Model &model = equation.model;
    const std::vector<double> events = lags_of_events(features);
    PointList points;
    std::vector<double> times;
    std::vector<int> ids;
    std::vector<LookBack> looks;
    for (const OutletFlux::Node &own : equation.outlets->nodes) {
      const int id = batches.space.map.boundary_id(batches.cell(own.cell), own.face);
      const int d = own.face / 2;
      const std::size_t node = place_of(own);
      const double outward = motion.final_outflow(own.face, node);
      if (rate(d, node) == 0 || model.conditions.at(id, false) != Condition::value ||
          rate(d, node) < quick_layers * outward * std::abs(outward))
        continue;
      const double duration = motion.duration_of(node);
      const bool is_pressed = outward * outward * duration > rate(d, node);
      const double memory = time_near_face(
          own.cell, d, node, is_pressed ? rate(d, node) / (outward * outward) : duration);
      const double layer_norm = std::sqrt(area_of(own) * std::sqrt(rate(d, node) * memory));
      const auto look = [&](const double lag) {
        looks.push_back({&own, lag, layer_norm * std::exp(-std::max(lag / memory - 1, 0.0) / 4)});
        times.push_back(motion.plan.step.upper - lag);
        points.push_back(place_on_face(d, node, times.back()));
        ids.push_back(id);
      };
      for (int j = 0; j < n_compared_times; ++j)
        look(j * memory / n_compared_times);
      for (const double lag : events)
        if (lag < (is_pressed && outward > 0 ? std::min(longest_memory * memory, length) : memory))
          look(lag);
    }
    std::vector<double> given(points.size());
    model.with_fields([&] {
      model.boundary_value.evaluate({points.size(), points.read(), 0, times.data(), ids.data()},
                                    given.data());
    });
    return sum_of_worst(looks, [&](const std::size_t i) {
      return std::abs(given[i] - end[place_of(*looks[i].node)]);
    });
  }

  double of_doubtful_cells() const {
    double square = 0;
    CellArray values;
    for (std::size_t c = 0; c < batches.space.n_cells(); ++c)
      if (motion.is_doubtful[c]) {
        batches.read(c, start, values);
        const auto [least, largest] = std::ranges::minmax(std::span(values).first(element.n_nodes));
        const double size = equation.model.conservative ? std::max(-least, largest) : 0;
        double reach = equation.model.conservative ? 1 : 0;
        for (int d = 0; d < element.dimension; ++d)
          reach =
              std::max(reach, element.degree *
                                  std::sqrt(rate(d, batches.at(c, element.n_nodes / 2)) * length));
        square += batches.space.map.size(batches.cell(c)).volume * std::min(reach, 1.0) *
                  std::pow(growth * std::max(largest - least, size) / 2, 2);
      }
    return square;
  }

  /// Collective. Of a wide cell only a layer reaches back, and the heat kernel bounds the rest.
  /// Once diffusion has rounded all kinks, of_slopes() covers the slope, and the curvature is left.
  double of_escapes(const std::span<const Witnesses::Escape> escapes) const {
    const Model &model = equation.model;
    const bool is_rounded =
        model.diffusivity.traits.steady && motion.plan.step.lower - model.start_time > length / 2;
    const double reach = farthest_reach();
    double square = 0;
    for (const auto &[variation, side, distance] : escapes)
      if (reach > 0) {
        const double depth = std::min(reaches_of_a_layer * reach / side, 1.0);
        const double unknown =
            growth * variation * (is_rounded ? std::min(element.degree * depth, 1.0) : 1);
        square += unknown * unknown * std::pow(depth, 3) *
                  std::exp(-std::pow(std::max(distance - side / 2, 0.0) / reach, 2) / 2);
      }
    return square;
  }

  /// Collective. An insulated outlet reflects a front that ends within reach of it, which doubles
  /// what diffusion has changed there. Its slope shows nothing of that.
  double of_reflections(Context &context, const TimeLevel &old) const {
    std::vector<LookBack> looks;
    PointList points;
    for (const OutletFlux::Node &node : equation.outlets->nodes) {
      const double duration = motion.duration_of(place_of(node));
      const double reach = std::sqrt(rate(node.face / 2, place_of(node)) * duration);
      if (!(node.slopes && OutletFlux::is_shallow(reach)) &&
          motion.final_outflow(node.face, place_of(node)) * duration > reach) {
        looks.push_back({&node, 0, std::sqrt(reach * area_of(node)) / 2});
        points.push_back(motion.places.x[place_of(node)]);
      }
    }
    const std::span<const double> undiffused =
        carried(context, old, PathIntegrals::reaction_and_source, points, {});
    return sum_of_worst(looks, [&](const std::size_t i) {
      return std::abs(end[place_of(*looks[i].node)] - undiffused[i]);
    });
  }

  /// Collective. The mesh knows nothing of a front that has passed an outlet. One of the height J,
  /// at the distance d beyond, leaves J erfc(d/2ℓ)/2 there.
  double of_passed_fronts(Context &context, const TimeLevel &old) const {
    const double farthest = farthest_reach();
    const std::vector<LookBack> looks =
        looks_beyond_outlets(lags_of_events(context.scales.carried), farthest);
    PointList points;
    std::vector<double> times;
    for (const LookBack &look : looks) {
      times.push_back(motion.plan.step.upper - look.lag);
      points.push_back(place_on_face(look.node->face / 2, place_of(*look.node), times.back()));
    }
    const std::span<const double> passed =
        carried(context, old, PathIntegrals::none, points, times);
    return sum_of_worst(looks, [&](const std::size_t i) {
      return growth * (std::abs(passed[i] - start[place_of(*looks[i].node)]) - looks[i].expected);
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
  std::span<const double> carried(Context &context, const TimeLevel &old,
                                  const PathIntegrals integrals, const PointList &points,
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
  std::vector<double> lags_of_events(const std::vector<Feature> &features) const {
    const Interval step = motion.plan.step;
    std::vector<double> lags;
    for (const double time :
         breaks_in(equation.model, std::array{&equation.model.boundary_value}, step))
      lags.push_back(step.upper - inner_part({step.lower, time}).upper);
    for (const Feature &feature : features)
      if (std::isfinite(feature.duration) && step.lower < feature.time && feature.time < step.upper)
        lags.push_back(step.upper - feature.time);
    return lags;
  }

  double area_of(const OutletFlux::Node &node) const {
    return motion.places.volumes[place_of(node)] / element.node_weights[0];
  }

  std::vector<LookBack> looks_beyond_outlets(const std::vector<double> &events,
                                             const double farthest) const {
    std::vector<LookBack> looks;
    Point steepest = {};
    for (const OutletFlux::Node &node : equation.outlets->nodes) {
      const double duration = motion.duration_of(place_of(node));
      const double speed = motion.final_outflow(node.face, place_of(node));
      const double reach =
          farthest / batches.space.map.size(batches.cell(node.cell)).sides[node.face / 2];
      if (!(speed > 0 && reach > 0))
        continue;
      const double layer_norm = std::sqrt(reach * area_of(node));
      if (looks.empty() || looks.back().node->cell != node.cell)
        steepest = steepest_slopes(node.cell);
      // How fast the values that pass the node may change.
      double passing = 0;
      for (int d = 0; d < element.dimension; ++d)
        passing +=
            change_margin * steepest[d] * std::abs(motion.final_outflow(2 * d, place_of(node)));
      const auto look = [&](double lag, const double nearest) {
        lag = std::min(lag, 0.999 * length);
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

  std::size_t place_of(const OutletFlux::Node &node) const {
    return batches.at(node.cell, node.number);
  }

  /// Of the start, by direction.
  Point steepest_slopes(const std::size_t cell) const {
    Point steepest = {};
    for (int d = 0; d < element.dimension; ++d)
      for (int i = 0; i < element.n_nodes; ++i)
        steepest[d] = std::max(steepest[d], std::abs(start_slopes[d][batches.at(cell, i)]));
    return steepest;
  }

  /// Collective. The farthest that diffusion reaches anywhere.
  double farthest_reach() const {
    double largest = 0;
    for (std::size_t c = 0; c < batches.space.n_cells(); ++c) {
      const Point sides = batches.space.map.size(batches.cell(c)).sides;
      for (int d = 0; d < element.dimension; ++d)
        largest =
            std::max(largest, rate(d, batches.at(c, element.n_nodes / 2)) * sides[d] * sides[d]);
    }
    return std::sqrt(length * global_max(equation.model.communicator, largest));
  }

  /// A path that only touches a side of a box has curved away from it sooner than its speed tells.
  double time_near_face(const std::size_t cell, const int d, const std::size_t node,
                        const double longest) const {
    if (!equation.model.is_box)
      return longest;
    const double side = batches.space.map.size(batches.cell(cell)).sides[d] /
                        equation.model.metric(motion.places.x[node])[d];
    double time = std::ldexp(longest, -n_halvings_of_memory);
    while (time < longest && std::abs(motion.place_of(node, motion.plan.step.upper - time)[d] -
                                      motion.places.x[node][d]) <
                                 reaches_of_a_layer * side * std::sqrt(rate(d, node) * time))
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

  /// The largest on the line through a node. At the face itself, the flux holds the slope.
  double change_of_slope(const std::size_t cell, const int node, const int d) const {
    const int n = element.degree + 1;
    const int stride = power(n, d);
    double largest = 0;
    for (int k = 0; k < n; ++k) {
      const std::size_t place = batches.at(cell, node + (k - node / stride % n) * stride);
      largest = std::max(largest, std::abs(end_slopes[d][place] - start_slopes[d][place]));
    }
    return largest;
  }

  /// ε across the faces of a direction, in the unit cube.
  double rate(const int d, const std::size_t node) const {
    const NodeArray &diffusion = equation.terms.diffusion[d][d];
    return diffusion.empty() ? 0 : diffusion[node] / equation.masses[node];
  }

  const NodalEquation &equation;
  const PathMotion &motion;
  const NodeBatches &batches;
  const Element &element;
  const double length;
  /// Of what the step starts with, at most.
  const double growth;
  const NodeArray &start;
  const NodeArray &end;
  std::array<NodeArray, 3> start_slopes;
  std::array<NodeArray, 3> end_slopes;
};

} // namespace

double boundary_doubt(Context &context, const TimeLevel &old, const NodalEquation &equation,
                      const PathMotion &motion, const NodeArray &start, const NodeArray &end,
                      const double growth, const std::span<const Witnesses::Escape> escapes,
                      const double quick_layers) {
  const DoubtTerms terms(equation, motion, start, end, growth);
  std::array squares = {terms.of_entries(),
                        terms.of_slopes(),
                        terms.of_given_values(context.scales.carried, quick_layers),
                        terms.of_doubtful_cells(),
                        terms.of_escapes(escapes),
                        terms.of_reflections(context, old),
                        terms.of_passed_fronts(context, old)};
  global_sum(equation.model.communicator, squares);
  return std::sqrt(std::accumulate(squares.begin(), squares.end(), 0.0));
}

} // namespace adelm
