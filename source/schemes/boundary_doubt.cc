#include <adelm/schemes/boundary_doubt.h>

#include <adelm/collocation/node_arithmetic.h>
#include <adelm/parallel/collective.h>
#include <adelm/schemes/outlet_history.h>

#include <algorithm>
#include <cmath>

namespace adelm {

namespace {

/// Guards the promise. For a front that enters (Ogata and Banks), the true error is 1.4 times the
/// term.
constexpr double entry_margin = 2.5;

/// Each term is this rank's part of a square.
class DoubtTerms {
public:
  explicit DoubtTerms(const MovedStep &step) : step(step) {}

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
        add_product(clock_slopes[i], diffusion, step.start_slopes[j], terms[0]);
        add_product(clock_slopes[i], diffusion, step.end_slopes[j], terms[1]);
      }
    double square = 0;
    for (std::size_t c = 0; c < batches.space.n_cells(); ++c) {
      std::array<double, 2> squares = {};
      for (int i = 0; i < element.n_nodes; ++i) {
        const std::size_t node = batches.at(c, i);
        const double weight =
            motion.places.volumes[node] * std::pow(step.length / equation.masses[node], 2);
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
      const std::size_t node = step.place_of(own);
      const double duration = motion.duration_of(node);
      const double reach = std::sqrt(step.rate(d, node) * duration);
      double slope = std::max(step.growth * std::abs(step.start_slopes[d][node]),
                              std::abs(step.end_slopes[d][node]));
      // The flux keeps the slope of the start, and the outlet's own layer is ε/b thick.
      if (own.slopes && OutletFlux::is_shallow(reach))
        slope = MovedStep::change_margin * change_of_slope(own.cell, own.number, d) +
                slope * std::pow(reach / std::abs(motion.final_outflow(own.face, node) * duration),
                                 1.5);
      square += step.area_of(own) * reach * std::pow(slope * reach, 2);
    }
    return square;
  }

  double of_doubtful_cells() const {
    double square = 0;
    CellArray values;
    for (std::size_t c = 0; c < batches.space.n_cells(); ++c)
      if (motion.is_doubtful[c]) {
        batches.read(c, step.start, values);
        const auto [least, largest] = std::ranges::minmax(std::span(values).first(element.n_nodes));
        const double size = equation.model.conservative ? std::max(-least, largest) : 0;
        double reach = equation.model.conservative ? 1 : 0;
        for (int d = 0; d < element.dimension; ++d)
          reach = std::max(
              reach, element.degree *
                         std::sqrt(step.rate(d, batches.at(c, element.n_nodes / 2)) * step.length));
        square += batches.space.map.size(batches.cell(c)).volume * std::min(reach, 1.0) *
                  std::pow(step.growth * std::max(largest - least, size) / 2, 2);
      }
    return square;
  }

  /// Of a wide cell only a layer reaches back, and the heat kernel bounds the rest.
  /// Once diffusion has rounded all kinks, of_slopes() covers the slope, and the curvature is left.
  double of_escapes(const std::span<const Witnesses::Escape> escapes) const {
    const Model &model = equation.model;
    const bool is_rounded = model.diffusivity.traits.steady &&
                            motion.plan.step.lower - model.start_time > step.length / 2;
    const double reach = step.farthest_reach;
    double square = 0;
    for (const auto &[variation, side, distance] : escapes)
      if (reach > 0) {
        const double depth = std::min(MovedStep::reaches_of_a_layer * reach / side, 1.0);
        const double unknown =
            step.growth * variation * (is_rounded ? std::min(element.degree * depth, 1.0) : 1);
        square += unknown * unknown * std::pow(depth, 3) *
                  std::exp(-std::pow(std::max(distance - side / 2, 0.0) / reach, 2) / 2);
      }
    return square;
  }

private:
  /// The largest on the line through a node. At the face itself, the flux holds the slope.
  double change_of_slope(const std::size_t cell, const int node, const int d) const {
    const int n = element.degree + 1;
    const int stride = power(n, d);
    double largest = 0;
    for (int k = 0; k < n; ++k) {
      const std::size_t place = batches.at(cell, node + (k - node / stride % n) * stride);
      largest =
          std::max(largest, std::abs(step.end_slopes[d][place] - step.start_slopes[d][place]));
    }
    return largest;
  }

  const MovedStep &step;
  const NodalEquation &equation = step.equation;
  const PathMotion &motion = step.motion;
  const NodeBatches &batches = step.batches;
  const Element &element = step.element;
};

} // namespace

double boundary_doubt(Context &context, const TimeLevel &old, const MovedStep &step,
                      const std::span<const Witnesses::Escape> escapes, const double quick_layers) {
  const DoubtTerms terms(step);
  return std::sqrt(global_sum(context.model.communicator,
                              terms.of_entries() + terms.of_slopes() + terms.of_doubtful_cells() +
                                  terms.of_escapes(escapes) +
                                  doubt_of_outlet_history(context, old, step, quick_layers)));
}

} // namespace adelm
