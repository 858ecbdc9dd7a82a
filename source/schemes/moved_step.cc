#include <adelm/schemes/moved_step.h>

#include <adelm/parallel/collective.h>

#include <algorithm>
#include <cmath>

namespace adelm {

MovedStep::MovedStep(const NodalEquation &equation, const PathMotion &motion,
                     const NodeArray &start, const NodeArray &end, const double growth)
    : equation(equation), motion(motion), batches(equation.batches), element(batches.element),
      length(motion.plan.step.upper - motion.plan.step.lower), growth(growth), start(start),
      end(end) {
  for (int d = 0; d < element.dimension; ++d) {
    batches.add_along(d, element.node_slopes, start, start_slopes[d]);
    batches.add_along(d, element.node_slopes, end, end_slopes[d]);
  }
  double largest = 0;
  for (std::size_t c = 0; c < batches.space.n_cells(); ++c) {
    const Point sides = batches.space.map.size(batches.cell(c)).sides;
    for (int d = 0; d < element.dimension; ++d)
      largest =
          std::max(largest, rate(d, batches.at(c, element.n_nodes / 2)) * sides[d] * sides[d]);
  }
  farthest_reach = std::sqrt(length * global_max(equation.model.communicator, largest));
}

} // namespace adelm
