#include <adelm/schemes/boundary_doubt.h>

#include <adelm/collocation/node_arithmetic.h>
#include <adelm/parallel/collective.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace adelm {

namespace {

// These guard the promise.
/// For a front that enters (Ogata and Banks), the true error is 1.4 times the term.
constexpr double entry_margin = 2.5;
/// The times before the end at which given values are compared with the solution.
constexpr int n_compared_times = 5;

class DoubtTerms {
public:
  DoubtTerms(const NodalEquation &equation, const PathMotion &motion, const NodeArray &start,
             const NodeArray &end)
      : equation(equation), motion(motion), batches(equation.batches), element(batches.element),
        length(motion.plan.step.upper - motion.plan.step.lower), start(start), end(end) {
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

  /// A wrong slope s at a face leaves an error of about sℓ in a layer of the thickness ℓ, and so
  /// does a wrong value, unless the flow presses the layer thinner.
  double of_faces(const double quick_layers) const {
    const Model &model = equation.model;
    const Space &space = batches.space;
    const int n = element.degree + 1;
    double square = 0;
    PointList points;
    std::vector<double> times;
    std::vector<int> ids;
    struct Comparison {
      double value;
      double volume;
    };
    std::vector<Comparison> comparisons;
    for (std::size_t c = 0; c < space.n_cells(); ++c)
      for (int face = 0; face < 2 * element.dimension; ++face) {
        const int id = space.map.boundary_id(space.cell(c), face);
        const int d = face / 2;
        for (int i = 0; id >= 0 && !motion.stays_in_boundary(c, face) && i < element.n_nodes; ++i) {
          const std::size_t node = batches.at(c, i);
          if (i / power(n, d) % n != face % 2 * (n - 1) || rate(d, node) == 0)
            continue;
          const double duration = length * (motion.clocks.empty() ? 1 : motion.clocks[node]);
          const double reach = std::sqrt(rate(d, node) * duration);
          const double area = motion.places.volumes[node] / element.node_weights[0];
          const double slope =
              std::max(std::abs(start_slopes[d][node]), std::abs(end_slopes[d][node]));
          square += area * reach * std::pow(slope * reach, 2);
          if (model.conditions.at(id, false) != Condition::value)
            continue;
          const double outward = (face % 2 == 0 ? -1 : 1) * motion.final_pace(d, node);
          const double speed = std::abs(outward);
          if (rate(d, node) < quick_layers * outward * speed)
            continue;
          const double memory =
              speed * duration > reach ? rate(d, node) / (speed * speed) : duration;
          comparisons.push_back({end[node], area * std::sqrt(rate(d, node) * memory)});
          for (int j = 0; j < n_compared_times; ++j) {
            points.push_back(motion.places.x[node]);
            times.push_back(motion.plan.step.upper - j * memory / n_compared_times);
            ids.push_back(id);
          }
        }
      }
    std::vector<double> given(points.size());
    model.with_fields([&] {
      model.boundary_value.evaluate({points.size(), points.read(), 0, times.data(), ids.data()},
                                    given.data());
    });
    for (std::size_t i = 0; i < comparisons.size(); ++i) {
      const auto [least, largest] =
          std::ranges::minmax(std::span(given).subspan(i * n_compared_times, n_compared_times));
      square += comparisons[i].volume *
                std::pow(std::max(largest - comparisons[i].value, comparisons[i].value - least), 2);
    }
    return square;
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
                  std::pow(std::max(largest - least, size) / 2, 2);
      }
    return square;
  }

  /// Collective. The farthest that diffusion reaches anywhere.
  double reach() const {
    double largest = 0;
    for (std::size_t c = 0; c < batches.space.n_cells(); ++c) {
      const Point sides = batches.space.map.size(batches.cell(c)).sides;
      for (int d = 0; d < element.dimension; ++d)
        largest =
            std::max(largest, rate(d, batches.at(c, element.n_nodes / 2)) * sides[d] * sides[d]);
    }
    return std::sqrt(length * global_max(equation.model.communicator, largest));
  }

private:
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
  const NodeArray &start;
  const NodeArray &end;
  std::array<NodeArray, 3> start_slopes;
  std::array<NodeArray, 3> end_slopes;
};

} // namespace

double boundary_doubt(const NodalEquation &equation, const PathMotion &motion,
                      const NodeArray &start, const NodeArray &end,
                      const std::span<const Witnesses::Escape> escapes, const double quick_layers) {
  const DoubtTerms terms(equation, motion, start, end);
  std::array squares = {terms.of_entries(), terms.of_faces(quick_layers), terms.of_doubtful_cells(),
                        0.0};
  // Of a wide cell only a layer reaches back, and the heat kernel bounds the rest.
  const double reach = terms.reach();
  for (const auto &[variation, side, distance] : escapes)
    if (reach > 0)
      squares[3] += variation * variation * std::pow(std::min(3 * reach / side, 1.0), 3) *
                    std::exp(-std::pow(std::max(distance - side / 2, 0.0) / reach, 2) / 2);
  global_sum(equation.model.communicator, squares);
  return std::sqrt(std::accumulate(squares.begin(), squares.end(), 0.0));
}

} // namespace adelm
